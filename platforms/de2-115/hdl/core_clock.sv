// The core clock from the board's 50 MHz, and a reset that lasts until it has been steady for a while.
module core_clock #(
    parameter int MULTIPLY = 36,
    parameter int DIVIDE = 25
) (
    input  logic clock_50_i,
    output logic clk_o,
    output logic rst_o
);
  wire [4:0] clocks;
  wire locked;

  altpll #(
      .intended_device_family("Cyclone IV E"), .operation_mode("NORMAL"), .compensate_clock("CLK0"),
      .inclk0_input_frequency(20000), .clk0_multiply_by(MULTIPLY), .clk0_divide_by(DIVIDE), .width_clock(5)
  ) pll (
      .inclk({1'b0, clock_50_i}), .clk(clocks), .locked(locked));

  assign clk_o = clocks[0];
  wire unused_clocks = ^clocks[4:1];

  // Registers power up as zero, which holds the reset.
  logic [1:0] locked_q = 2'd0;
  logic [6:0] steady_q = 7'd0;
  assign rst_o = !steady_q[6];

  always @(posedge clk_o) begin
    locked_q <= {locked_q[0], locked};
    if (!locked_q[1]) steady_q <= 7'd0;
    else if (rst_o) steady_q <= steady_q + 7'd1;
  end
endmodule
