// Replaces the firmware over the serial port, whatever the cores are doing. loader.rs is the other end.
//
// Four escape bytes open a transfer. Packets follow, of five 7-bit bytes each, lowest first: a 32-bit value, then a
// 3-bit command. No packet can hold the escape, so it is heard in any state, and a broken transfer needs no time-out.
// The cores run from power-up, stop when HELLO names this machine, and run again when START has the right checksum.
module loader #(
    parameter logic [31:0] IDENTITY = 32'd0
) (
    input  logic           clk_i,
    input  logic           rst_i,
    input  logic           rx_valid_i,
    input  logic [7:0]     rx_data_i,
    output logic           tx_valid_o,
    output logic [7:0]     tx_data_o,
    input  logic           tx_ready_i,
    output logic           run_o,
    output soc_pkg::load_t load_o
);
  localparam logic [31:0] ESCAPE = 32'hf3ac_dab5;  // lowest byte first
  localparam logic [2:0] HELLO = 3'd1, SEEK = 3'd2, WORD = 3'd3, ZEROS = 3'd4, START = 3'd5;
  localparam logic [7:0] READY = "R", REFUSED = "N", STARTED = "S", DAMAGED = "D";

  // CRC-32, least significant bit first, over the seven bits that a byte carries.
  function automatic logic [31:0] crc_after(input logic [31:0] crc, input logic [6:0] bits);
    crc_after = crc;
    for (int i = 0; i < 7; i++) crc_after = crc_after >> 1 ^ (crc_after[0] != bits[i] ? 32'hedb8_8320 : 32'd0);
  endfunction

  logic [23:0] recent_q;
  logic [34:0] packet_q;
  logic [31:0] crc_q, checksum_q;  // up to the last byte, and up to the packet before this one
  logic [2:0] bytes_q;
  logic open_q, greeted_q, complete_q;
  wire [2:0] command = packet_q[34:32];
  wire [31:0] value = packet_q[31:0];

  logic [3:0] reply_left_q;
  logic [7:0] status_q;
  wire [71:0] reply = {IDENTITY, status_q, ESCAPE};
  wire [3:0] reply_byte = 4'd9 - reply_left_q;
  assign tx_valid_o = reply_left_q != 4'd0;
  assign tx_data_o = reply[8*reply_byte+:8];

  // Words are written 16 cycles apart, as the SRAM needs. Even the longest run of zeros ends before the next packet.
  logic [26:0] place_q;
  logic [31:0] word_q;
  logic [10:0] words_left_q;
  logic [3:0] pace_q;
  logic writing_q;
  assign load_o = {writing_q, place_q, word_q};

  always_ff @(posedge clk_i) begin
    pace_q <= pace_q + 4'd1;
    writing_q <= pace_q == 4'd0 && words_left_q != 11'd0;
    if (writing_q) {place_q[18:0], words_left_q} <= {place_q[18:0] + 19'd1, words_left_q - 11'd1};
    if (tx_valid_o && tx_ready_i) reply_left_q <= reply_left_q - 4'd1;

    complete_q <= rx_valid_i && open_q && !rx_data_i[7] && bytes_q == 3'd4;
    if (rx_valid_i) begin
      recent_q <= {rx_data_i, recent_q[23:8]};
      if (rx_data_i[7]) {open_q, greeted_q, bytes_q, crc_q} <= {{rx_data_i, recent_q} == ESCAPE, 4'd0, ~32'd0};
      else begin
        packet_q <= {rx_data_i[6:0], packet_q[34:7]};
        crc_q <= crc_after(crc_q, rx_data_i[6:0]);
        bytes_q <= bytes_q == 3'd4 ? 3'd0 : bytes_q + 3'd1;
      end
    end

    if (complete_q) begin
      checksum_q <= crc_q;
      if (!greeted_q) begin
        reply_left_q <= 4'd9;
        if (packet_q == {HELLO, IDENTITY}) {status_q, greeted_q, run_o} <= {READY, 2'b10};
        else {status_q, open_q} <= {REFUSED, 1'b0};
      end else if (command == SEEK) place_q <= value[26:0];
      else if (command == WORD) {word_q, words_left_q} <= {value, 11'd1};
      else if (command == ZEROS) {word_q, words_left_q} <= {32'd0, value[10:0]};
      else begin
        {reply_left_q, open_q} <= {4'd9, 1'b0};
        if (command == START && value == checksum_q) {status_q, run_o} <= {STARTED, 1'b1};
        else status_q <= DAMAGED;
      end
    end

    if (rst_i) {run_o, open_q, writing_q, reply_left_q, words_left_q, recent_q} <= {1'b1, 41'd0};
  end
endmodule
