// Puts the boxes of blocks.v in place of what Yosys inferred, keeping the logic around them.
(* techmap_celltype = "$__M9K_DUAL_ $__M9K_SIMPLE_" *)
module map_m9k #(
    parameter INIT = 0, WIDTH = 1, PORT_A_OPTION_OWN_WRITE = "", PORT_B_OPTION_OWN_WRITE = ""
) (
    input CLK_C, PORT_A_CLK, PORT_B_CLK, PORT_A_WR_EN, PORT_B_WR_EN,
    input [12:0] PORT_A_ADDR, PORT_B_ADDR,
    input [WIDTH-1:0] PORT_A_WR_DATA, PORT_B_WR_DATA,
    output [WIDTH-1:0] PORT_A_RD_DATA, PORT_B_RD_DATA
);
  wire [71:0] d = {PORT_A_WR_DATA, PORT_B_WR_DATA};
  wire [71:0] q;
  assign {PORT_A_RD_DATA, PORT_B_RD_DATA} = q;
  m9k _TECHMAP_REPLACE_ (PORT_A_CLK, {PORT_A_WR_EN, PORT_B_WR_EN}, {PORT_A_ADDR, PORT_B_ADDR}, d, q);
endmodule

(* techmap_celltype = "$mul" *)
module map_multiplier #(
    parameter A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1
) (
    input [A_WIDTH-1:0] A,
    input [B_WIDTH-1:0] B,
    output [Y_WIDTH-1:0] Y
);
  wire _TECHMAP_FAIL_ = A_WIDTH > 18 || B_WIDTH > 18;
  wire [17:0] a = A, b = B;
  wire [35:0] y;
  assign Y = y;
  multiplier_18x18 _TECHMAP_REPLACE_ (a, b, y);
endmodule
