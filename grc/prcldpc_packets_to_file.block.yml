id: prcldpc_packets_to_file
label: PRC-LDPC Packets to File
category: '[PRC-LDPC]'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_save
    default: received

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: state
    optional: true

templates:
    imports: from gnuradio import prcldpc
    make: prcldpc.packets_to_file(${path})

documentation: |-
    Collects the PDUs of File to Packets or of prcldpc link send. It writes the file once that is whole and its checksum holds, and says so on state and in the log.

file_format: 1
