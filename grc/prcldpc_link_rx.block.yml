id: prcldpc_link_rx
label: PRC-LDPC Link Receiver
category: '[PRC-LDPC]'
flags: [python]

parameters:
-   id: samples_per_symbol
    label: Samples/Symbol
    dtype: int
    default: '4'
    hide: ${ 'all' if sample_rate and symbol_rate else 'none' }
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: '0'
    hide: ${ 'none' if sample_rate else 'part' }
-   id: symbol_rate
    label: Symbol Rate
    dtype: real
    default: '0'
    hide: ${ 'none' if symbol_rate else 'part' }
-   id: offset_hz
    label: Offset (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if offset_hz else 'part' }
-   id: max_offset
    label: Max Carrier Offset
    dtype: real
    default: '0.25'
    hide: part
-   id: address
    label: Address
    dtype: int
    default: '0'
    hide: ${ 'none' if address else 'part' }

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: message
    id: out
    optional: true
-   domain: message
    id: feedback
    optional: true
-   domain: message
    id: stats
    optional: true
-   domain: message
    id: symbols
    optional: true
-   domain: message
    id: peer_feedback
    optional: true
-   domain: message
    id: state
    optional: true
-   domain: message
    id: fail
    optional: true

asserts:
- ${ 2 <= samples_per_symbol <= 32 }
- ${ 0 <= address <= 254 }
- ${ 0 <= max_offset <= 1.25 }
- ${ sample_rate >= 0 and symbol_rate >= 0 }
- ${ not (sample_rate and symbol_rate) or sample_rate >= 2 * symbol_rate }
- ${ not offset_hz or sample_rate or symbol_rate }

templates:
    imports: from gnuradio import prcldpc
    make: |-
        prcldpc.link_rx(${samples_per_symbol},
            sample_rate=${sample_rate} or None, symbol_rate=${symbol_rate} or None, offset_hz=${offset_hz},
            max_offset=${max_offset}, address=${address})

documentation: |-
    Finds the bursts of a Link Transmitter, at any level and in either air format, and gives their packets. It equalises echoes and takes out tones and pulses by itself, so it needs no filter, AGC or DC blocker before it.

    stats has the SNR, the offsets and the losses. symbols suits a Constellation Sink of the message type. fail gives each burst that did not decode, with the reason, what was measured and the LLRs.

    Sample Rate, Symbol Rate: 0 if unknown. With both, their ratio replaces Samples/Symbol and need not be whole. The two ends share only the symbol rate.
    Offset: how far the signal is above the centre of the stream.
    Address: from 1 to 254, to take the packets for that station too; or 0.
    Max Carrier Offset: how far to search for a sender, in symbol rates. More costs more time.

file_format: 1
