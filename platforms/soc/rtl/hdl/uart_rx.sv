// Receives bytes: 8 data bits, no parity, one stop bit. A byte without its stop bit is dropped.
module uart_rx #(
    parameter int BIT_CYCLES = 625
) (
    input  logic       clk_i,
    input  logic       rst_i,
    input  logic       line_i,   // asynchronous
    output logic       valid_o,
    output logic [7:0] data_o
);
  localparam int WHOLE = BIT_CYCLES - 1, HALF = BIT_CYCLES / 2 - 1;

  logic [2:0] line_q;   // two stages to synchronise, and one to see an edge
  logic [3:0] left_q;   // bits still to sample
  logic [11:0] wait_q;
  wire line = line_q[1];

  always_ff @(posedge clk_i) begin
    line_q <= {line_q[1:0], line_i};
    valid_o <= 1'b0;
    if (rst_i) left_q <= 4'd0;
    else if (left_q == 4'd0) begin
      wait_q <= HALF[11:0];
      if (line_q[2] && !line) left_q <= 4'd10;
    end else if (wait_q != 12'd0) wait_q <= wait_q - 12'd1;
    else begin
      wait_q <= WHOLE[11:0];
      // A start bit that is over by its middle was a glitch.
      left_q <= left_q == 4'd10 && line ? 4'd0 : left_q - 4'd1;
      if (left_q == 4'd1) valid_o <= line;
      else data_o <= {line, data_o[7:1]};
    end
  end
endmodule
