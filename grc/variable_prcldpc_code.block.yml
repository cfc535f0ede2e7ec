id: variable_prcldpc_code
label: PRC-LDPC Code
category: '[PRC-LDPC]'
flags: [show_id, python]

parameters:
-   id: polynomial
    label: Polynomial
    dtype: string
    default: paper-75
-   id: n
    label: Length n
    dtype: int
    default: '150'
-   id: shorten_head
    label: Shorten Head
    dtype: int
    default: '0'
    hide: ${ 'none' if shorten_head else 'part' }
-   id: shorten_tail
    label: Shorten Tail
    dtype: int
    default: '0'
    hide: ${ 'none' if shorten_tail else 'part' }
-   id: puncture
    label: Puncture
    dtype: raw
    default: '0'
    hide: ${ 'none' if puncture else 'part' }
-   id: repeat_after
    label: Repeat After
    dtype: int
    default: '0'
    hide: ${ 'none' if repeat_after else 'part' }

value: ${ prcldpc.Code(polynomial, n, (shorten_head, shorten_tail), repeat_after).punctured(puncture) }

asserts:
- ${ 1 <= n <= 65536 }

# No keywords here: in callbacks GRC rewrites each word that is also a variable.
templates:
    imports: from gnuradio import prcldpc
    var_make: |-
        self.${id} = ${id} = prcldpc.Code(${polynomial}, ${n}, (${shorten_head}, ${shorten_tail}), ${repeat_after}).punctured(${puncture})
    callbacks:
    - self.set_${id}(prcldpc.Code(${polynomial}, ${n}, (${shorten_head}, ${shorten_tail}), ${repeat_after}).punctured(${puncture}))

documentation: |-
    A code for the PRC-LDPC blocks to share. Their Code parameter takes its ID.

    Polynomial: a catalogue name such as paper-75, exponents such as 0, 2, 21, 29, 60, 72, 75, or 1+x^2+x^3. Its degree, less the shortening, is k.
    Length n: bits per frame, before puncturing.
    Shorten: bits at each end that are fixed to zero and not sent.
    Puncture: a count of last bits to leave out, or a list of positions.
    Repeat After: repeat a word of this length until n bits are out; 0 for no repetition.

file_format: 1
