id: prcldpc_llr_demapper_cf
label: LLR Demapper
category: '[PRC-LDPC]'
flags: [python]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: digital.constellation_qpsk()
-   id: noise_power
    label: Noise Power
    dtype: real
    default: '1.0'
-   id: pre_diff_code
    label: Mapped By
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Constellation Encoder, Constellation Modulator]
    hide: part

inputs:
-   domain: stream
    dtype: complex
-   domain: message
    id: ctrl
    optional: true

outputs:
-   domain: stream
    dtype: float
-   domain: message
    id: state
    optional: true

asserts:
- ${ isinstance(constellation, digital.constellation) }
- ${ 1e-30 <= noise_power <= 1e30 }

templates:
    imports: |-
        from gnuradio import digital
        from gnuradio import prcldpc
    make: prcldpc.llr_demapper_cf(${constellation}, ${noise_power}, pre_diff_code=${pre_diff_code})
    callbacks:
    - set_noise_power(${noise_power})

documentation: |-
    Gives the exact LLR of each bit of each symbol, most significant bit first. Positive means 1.

    Noise Power is that of one complex sample, on the constellation's own scale: the square of a Noise Source's amplitude or of the Channel Model's noise voltage. Set it live with (noise_power . value) on ctrl.

    Mapped By: the Constellation Modulator applies the constellation's symbol map; the Constellation Encoder and Chunks to Symbols do not.

file_format: 1
