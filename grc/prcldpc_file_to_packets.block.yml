id: prcldpc_file_to_packets
label: PRC-LDPC File to Packets
category: '[PRC-LDPC]'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_open
    default: /dev/null
-   id: packet_bytes
    label: Packet Bytes
    dtype: int
    default: '1024'

outputs:
-   domain: message
    id: out

asserts:
- ${ 32 <= packet_bytes <= 8192 }

templates:
    imports: from gnuradio import prcldpc
    make: prcldpc.file_to_packets(${path}, ${packet_bytes})

documentation: |-
    Gives a whole file of up to 256 MB as PDUs, for Packets to File or prcldpc link receive, and then ends the flowgraph's input.

    The PDUs come all at once, so the Link Transmitter's Queue Limit must hold them.

file_format: 1
