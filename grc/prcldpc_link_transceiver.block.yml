id: prcldpc_link_transceiver
label: PRC-LDPC Link Transceiver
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
-   id: turns
    label: Duplex
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Full, By turns]
-   id: adapt
    label: Rate Control
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: [Adaptive, Fixed]
-   id: modulation
    label: Modulation
    dtype: enum
    default: qpsk
    hide: ${ 'part' if adapt == 'True' else 'none' }
    options: [bpsk, qpsk, 16qam, 64qam, 256qam]
    option_labels: [BPSK, QPSK, 16-QAM, 64-QAM, 256-QAM]
-   id: rate
    label: Rate
    dtype: real
    default: 1/2
    hide: ${ 'part' if adapt == 'True' else 'none' }
-   id: target_loss
    label: Target Loss
    dtype: real
    default: '0'
    hide: ${ 'part' if adapt == 'True' else 'all' }
-   id: min_rate
    label: Min Rate
    dtype: real
    default: '0'
    hide: ${ 'part' if adapt == 'True' else 'all' }
-   id: max_rate
    label: Max Rate
    dtype: real
    default: '0'
    hide: ${ 'part' if adapt == 'True' else 'all' }
-   id: idle
    label: Between Bursts
    dtype: enum
    default: burst
    options: [burst, padded, continuous]
    option_labels: [Nothing (tagged), Padding (Soapy), Zeros (continuous)]
-   id: amplitude
    label: Amplitude
    dtype: real
    default: '0.35'
    hide: part
-   id: window
    label: Window
    dtype: int
    default: '16'
    hide: part
-   id: timeout
    label: Timeout (s)
    dtype: real
    default: '0.2'
    hide: part
-   id: patience
    label: Patience (s)
    dtype: real
    default: '30'
    hide: part
-   id: max_transmissions
    label: Max Transmissions
    dtype: int
    default: '16'
    hide: part
-   id: queue_limit
    label: Queue Limit
    dtype: int
    default: '4096'
    hide: part
-   id: air_format
    label: Air Format
    dtype: enum
    default: 'None'
    options: ['None', '1', '2']
    option_labels: [Automatic, '1', '2']
    hide: ${ 'part' if air_format == 'None' else 'none' }
-   id: address
    label: Address
    dtype: int
    default: '0'
    hide: ${ 'none' if address else 'part' }
-   id: destination
    label: Destination
    dtype: int
    default: '0'
    hide: ${ 'none' if destination else 'part' }

inputs:
-   domain: stream
    label: rx
    dtype: complex
-   domain: message
    id: in
    optional: true
-   domain: message
    id: ctrl
    optional: true

outputs:
-   domain: stream
    label: tx
    dtype: complex
-   domain: message
    id: out
    optional: true
-   domain: message
    id: stats
    optional: true
-   domain: message
    id: symbols
    optional: true
-   domain: message
    id: state
    optional: true
-   domain: message
    id: fail
    optional: true
-   domain: message
    id: undecoded
    optional: true

asserts:
- ${ 2 <= samples_per_symbol <= 32 }
- ${ 0 <= max_offset <= 1.25 }
- ${ sample_rate >= 0 and symbol_rate >= 0 }
- ${ not (sample_rate and symbol_rate) or sample_rate >= 2 * symbol_rate }
- ${ not offset_hz or sample_rate or symbol_rate }
- "${ (0.125 if air_format != '1' else 0.25) / {'bpsk': 1, 'qpsk': 2, '16qam': 4, '64qam': 6, '256qam': 8}[modulation] <= rate <= 1 }"
- ${ modulation not in ('64qam', '256qam') or bool(air_format != '1') }
- ${ 0 <= address <= 254 and 0 <= destination <= 255 and (address != destination or not address) }
- ${ air_format != '1' or not (address or destination) }
- ${ 0 <= target_loss < 1 and 0 <= min_rate <= (max_rate or 0.99) < 1 }
- ${ 0 < amplitude <= 0.45 }
- ${ 1 <= window <= 32 }
- ${ timeout > 0 and patience > 0 }
- ${ max_transmissions >= 1 and 1 <= queue_limit <= 1000000 }

templates:
    imports: from gnuradio import prcldpc
    make: |-
        prcldpc.link_transceiver(${samples_per_symbol}, '${modulation}', ${rate},
            turns=${turns}, idle='${idle}', amplitude=${amplitude}, adapt=${adapt},
            target_loss=${target_loss} or None, min_rate=${min_rate} or None, max_rate=${max_rate} or None,
            window=${window}, timeout=${timeout}, patience=${patience},
            max_transmissions=${max_transmissions}, queue_limit=${queue_limit},
            air_format=${air_format}, address=${address}, destination=${destination},
            sample_rate=${sample_rate} or None, symbol_rate=${symbol_rate} or None, offset_hz=${offset_hz},
            max_offset=${max_offset})
    callbacks:
    - set_rate(${rate})

documentation: |-
    One end of a two-way link. Put it between a radio's source and its sink. Each PDU given to in comes out of the other end's out, once and in order, or else comes back on fail. The rate and the modulation follow the channel.

    Duplex: choose By turns for a HackRF, or if both directions share a frequency. Give the Symbol Rate too, so that it knows how long a turn lasts.

    With nothing on out it acknowledges nobody, and ends once its own packets are through. stats says with its direction whether it tells of packets sent or received. undecoded gives the bursts that failed.

    Air Format: Automatic takes 2 if the other end answers in it, and 1 if nothing answers. Format 2 is leaner, and has 64-QAM, 256-QAM and addresses.
    Address, Destination: from 1 to 254, or 0 for none. A Destination of 255 is a broadcast. A PDU's own destination key goes first.
    Sample Rate, Symbol Rate: 0 if unknown. With both, their ratio replaces Samples/Symbol and need not be whole. The two ends share only the symbol rate.
    Offset: how far the signal is above the centre of the stream.
    Max Carrier Offset: how far to search for a sender, in symbol rates. More costs more time.

file_format: 1
