id: prcldpc_link_tx
label: PRC-LDPC Link Transmitter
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
-   id: modulation
    label: Modulation
    dtype: enum
    default: qpsk
    options: [bpsk, qpsk, 16qam, 64qam, 256qam]
    option_labels: [BPSK, QPSK, 16-QAM, 64-QAM, 256-QAM]
-   id: rate
    label: Rate
    dtype: real
    default: 1/2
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
-   id: retransmit
    label: Retransmit
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', On feedback]
-   id: turns
    label: Duplex
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Full, By turns]
    hide: ${ 'part' if retransmit == 'True' else 'all' }
-   id: window
    label: Window
    dtype: int
    default: '16'
    hide: ${ 'part' if retransmit == 'True' else 'all' }
-   id: timeout
    label: Timeout (s)
    dtype: real
    default: '0.2'
    hide: ${ 'part' if retransmit == 'True' else 'all' }
-   id: patience
    label: Patience (s)
    dtype: real
    default: '30'
    hide: ${ 'part' if retransmit == 'True' else 'all' }
-   id: max_transmissions
    label: Max Transmissions
    dtype: int
    default: '16'
    hide: ${ 'part' if retransmit == 'True' else 'all' }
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
-   domain: message
    id: in
-   domain: message
    id: ctrl
    optional: true
-   domain: message
    id: feedback
    optional: true

outputs:
-   domain: stream
    dtype: complex
-   domain: message
    id: stats
    optional: true
-   domain: message
    id: state
    optional: true
-   domain: message
    id: fail
    optional: true

asserts:
- ${ 2 <= samples_per_symbol <= 32 }
- ${ sample_rate >= 0 and symbol_rate >= 0 }
- ${ not (sample_rate and symbol_rate) or sample_rate >= 2 * symbol_rate }
- ${ not offset_hz or sample_rate or symbol_rate }
- "${ (0.125 if air_format == '2' or address or destination or (air_format == 'None' and retransmit == 'True') else 0.25) / {'bpsk': 1, 'qpsk': 2, '16qam': 4, '64qam': 6, '256qam': 8}[modulation] <= rate <= 1 }"
- ${ modulation not in ('64qam', '256qam') or bool(air_format == '2' or address or destination or (air_format == 'None' and retransmit == 'True')) }
- ${ 0 <= address <= 254 and 0 <= destination <= 255 and (address != destination or not address) }
- ${ air_format != '1' or not (address or destination) }
- ${ 0 < amplitude <= 0.45 }
- ${ 1 <= window <= 32 }
- ${ timeout > 0 and patience > 0 }
- ${ max_transmissions >= 1 and 1 <= queue_limit <= 1000000 }

templates:
    imports: from gnuradio import prcldpc
    make: |-
        prcldpc.link_tx(${samples_per_symbol}, '${modulation}', ${rate},
            amplitude=${amplitude}, idle='${idle}', queue_limit=${queue_limit},
            retransmit=${retransmit}, turns=${turns} and ${retransmit}, window=${window}, timeout=${timeout},
            patience=${patience}, max_transmissions=${max_transmissions},
            air_format=${air_format}, address=${address}, destination=${destination},
            sample_rate=${sample_rate} or None, symbol_rate=${symbol_rate} or None, offset_hz=${offset_hz})
    callbacks:
    - set_rate(${rate})

documentation: |-
    Sends each PDU of 1 to 8,192 bytes as a burst that the Link Receiver finds by itself.

    ctrl changes rate, modulation, puncture and the other keys between packets.

    To retransmit over the air, use a Link Transceiver at each end. Within one flowgraph you can connect the receiver's feedback port to feedback here. stats repeats what the feedback says, for a Rate Controller.

    A packet that is refused or given up comes out of fail. state says when the queue is full.

    Air Format: Automatic takes 2 if the other end answers in it, and 1 if nothing answers. Format 2 is leaner, and has 64-QAM, 256-QAM and addresses.
    Address, Destination: from 1 to 254, or 0 for none. A Destination of 255 is a broadcast. A PDU's own destination key goes first.
    Sample Rate, Symbol Rate: 0 if unknown. With both, their ratio replaces Samples/Symbol and need not be whole. The two ends share only the symbol rate.
    Offset: how far the signal is above the centre of the stream.

file_format: 1
