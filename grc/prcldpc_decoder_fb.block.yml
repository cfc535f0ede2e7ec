id: prcldpc_decoder_fb
label: PRC-LDPC Decoder
category: '[PRC-LDPC]'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: packed
    label: Output
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Bits, Packed bytes]
-   id: algorithm
    label: Algorithm
    dtype: enum
    default: spa
    options: [spa, min-sum]
    option_labels: [Sum-product, Min-sum]
-   id: schedule
    label: Schedule
    dtype: enum
    default: layered
    options: [layered, flooding]
    option_labels: [Layered, Flooding]
    hide: part
-   id: rescue
    label: Rescue
    dtype: enum
    default: none
    options: [none]
    option_labels: [None]
    hide: part
-   id: max_iterations
    label: Max Iterations
    dtype: int
    default: '50'
    hide: part

inputs:
-   domain: stream
    dtype: float
-   domain: message
    id: ctrl
    optional: true

outputs:
-   domain: stream
    dtype: byte
-   domain: message
    id: state
    optional: true
-   domain: message
    id: stats
    optional: true

asserts:
- ${ isinstance(code, prcldpc.Code) }
- ${ 1 <= max_iterations <= 10000 }

templates:
    imports: from gnuradio import prcldpc
    make: |-
        prcldpc.decoder_fb(${code}, packed=${packed},
            algorithm='${algorithm}', schedule='${schedule}', rescue='${rescue}', max_iterations=${max_iterations})

documentation: |-
    Decodes every n LLRs into k message bits. A positive LLR means 1. The first LLR must be the first of a frame.

    Sum-product needs true LLRs. Min-sum is faster and takes soft bits of any scale.

    It follows the encoder's tags. Where tags cannot travel, send the encoder's ctrl messages here too, each with a frame.

    stats gives the totals of frames, failures, iterations and corrected_bits, and the recent SNR as esn0_db (per code bit) and ebn0_db.

file_format: 1
