// Sends bytes: 8 data bits, no parity, one stop bit.
module uart_tx #(
    parameter int BIT_CYCLES = 625
) (
    input  logic       clk_i,
    input  logic       rst_i,
    input  logic       valid_i,   // ignored unless ready_o
    input  logic [7:0] data_i,
    output logic       ready_o,   // from the last cycle of the stop bit, so that bytes can follow without a gap
    output logic       line_o
);
  localparam int WHOLE = BIT_CYCLES - 1;

  logic [8:0] bits_q;
  logic [3:0] left_q;
  logic [11:0] wait_q;

  assign line_o = bits_q[0];

  always_ff @(posedge clk_i) begin
    if (rst_i) {ready_o, bits_q} <= 10'h3ff;
    else if (ready_o) begin
      {left_q, wait_q} <= {4'd9, WHOLE[11:0]};
      if (valid_i) {ready_o, bits_q} <= {1'b0, data_i, 1'b0};
    end else if (wait_q != 12'd0) begin
      wait_q <= wait_q - 12'd1;
      ready_o <= left_q == 4'd0 && wait_q == 12'd1;
    end else {left_q, wait_q, bits_q} <= {left_q - 4'd1, WHOLE[11:0], 1'b1, bits_q[8:1]};
  end
endmodule
