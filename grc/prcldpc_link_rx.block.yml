id: prcldpc_link_rx
label: PRC-LDPC Link Receiver
category: '[PRC-LDPC]'
flags: [python]

parameters:
-   id: samples_per_symbol
    label: Samples/Symbol
    dtype: int
    default: '4'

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

asserts:
- ${ 2 <= samples_per_symbol <= 32 }

templates:
    imports: from gnuradio import prcldpc
    make: prcldpc.link_rx(${samples_per_symbol})

documentation: |-
    Finds the bursts of a Link Transmitter, at any level and with a carrier offset of up to a tenth of the symbol rate, and gives their packets. It needs no filter, AGC or DC blocker before it.

    stats has the SNR, the offsets and the losses. symbols suits a Constellation Sink of the message type.

file_format: 1
