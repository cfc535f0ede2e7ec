id: prcldpc_rate_controller
label: PRC-LDPC Rate Controller
category: '[PRC-LDPC]'
flags: [python]

parameters:
-   id: target_loss
    label: Target Loss
    dtype: real
    default: '0'
    hide: ${ 'none' if target_loss else 'part' }
-   id: min_rate
    label: Min Rate
    dtype: real
    default: '0'
    hide: ${ 'none' if min_rate else 'part' }
-   id: max_rate
    label: Max Rate
    dtype: real
    default: '0'
    hide: ${ 'none' if max_rate else 'part' }
-   id: timeout
    label: Timeout (s)
    dtype: real
    default: '1'
-   id: max_modulation
    label: Max Modulation
    dtype: enum
    default: 16qam
    options: [bpsk, qpsk, 16qam, 64qam, 256qam]
    option_labels: [BPSK, QPSK, 16-QAM, 64-QAM, 256-QAM]
    hide: part

inputs:
-   domain: message
    id: stats

outputs:
-   domain: message
    id: ctrl

asserts:
- ${ 0 <= target_loss < 1 }
- ${ 0 <= min_rate <= (max_rate or 0.99) < 1 }
- ${ timeout > 0 }

templates:
    imports: from gnuradio import prcldpc
    make: prcldpc.rate_controller(${target_loss} or None, ${min_rate} or None, ${max_rate} or None, ${timeout}, '${max_modulation}')

documentation: |-
    Takes the stats of a link or of a decoder, and sets the rate of the transmitter or the encoder. On a link it sets the modulation too.

    Target Loss: the share of packets or frames that may fail at the first attempt; 0 for the most goodput.
    Min Rate, Max Rate: 0 for the range that the codes suit.
    Timeout: for each so many seconds without a report, it assumes 3 dB less.
    Max Modulation: 64-QAM and 256-QAM are used only in air format 2.

file_format: 1
