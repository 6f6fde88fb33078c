// The hard blocks of a Cyclone IV, as empty boxes to be counted.
module m9k (input clk, input [1:0] write, input [25:0] address, input [71:0] d, output [71:0] q);
endmodule

module multiplier_18x18 (input [17:0] a, b, output [35:0] y);
endmodule
