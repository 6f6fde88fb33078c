// The data scratchpad: two banks, each with one port for the core. The other port of the lower bank takes words from
// the network, and that of the upper bank gives words to it. The loader borrows those two while the core is in reset.
module data_scratchpad #(
    parameter bit PRELOADED = 1'b0,
    parameter NAME = ""
) (
    input  logic        clk_i,
    input  logic [13:0] core_address_i,
    input  logic [3:0]  core_write_i,
    input  logic [31:0] core_data_i,
    output logic [31:0] core_data_o,
    input  logic        receive_i,
    input  logic [12:0] receive_address_i,
    input  logic [31:0] receive_data_i,
    input  logic [12:0] send_address_i,
    output logic [31:0] send_data_o,
    input  logic        load_i,
    input  logic [13:0] load_address_i,
    input  logic [31:0] load_data_i
);
  logic [31:0] lower_word, upper_word, unused_word;
  logic upper_q;

  always_ff @(posedge clk_i) upper_q <= core_address_i[13];
  assign core_data_o = upper_q ? upper_word : lower_word;

  genvar lane;
  generate
    for (lane = 0; lane < 4; lane++) begin : lanes
      localparam logic [7:0] DIGIT = "0" + lane;

      ram_2rw #(.PRELOADED(PRELOADED), .FILE({NAME, "_lower", DIGIT, ".hex"})) lower (
          .clk_i, .a_write_i(core_write_i[lane] && !core_address_i[13]), .a_address_i(core_address_i[12:0]),
          .a_data_i(core_data_i[8*lane+:8]), .a_data_o(lower_word[8*lane+:8]),
          .b_write_i(load_i ? !load_address_i[13] : receive_i),
          .b_address_i(load_i ? load_address_i[12:0] : receive_address_i),
          .b_data_i(load_i ? load_data_i[8*lane+:8] : receive_data_i[8*lane+:8]), .b_data_o(unused_word[8*lane+:8]));

      ram_2rw #(.PRELOADED(PRELOADED), .FILE({NAME, "_upper", DIGIT, ".hex"})) upper (
          .clk_i, .a_write_i(core_write_i[lane] && core_address_i[13]), .a_address_i(core_address_i[12:0]),
          .a_data_i(core_data_i[8*lane+:8]), .a_data_o(upper_word[8*lane+:8]),
          .b_write_i(load_i && load_address_i[13]), .b_address_i(load_i ? load_address_i[12:0] : send_address_i),
          .b_data_i(load_data_i[8*lane+:8]), .b_data_o(send_data_o[8*lane+:8]));
    end
  endgenerate
endmodule
