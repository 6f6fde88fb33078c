// The four multiplications, one a cycle, in two stages: four products that each fit one 18x18 block, then their sum.
module multiplier (
    input  logic        clk_i,
    input  logic        start_i,
    input  logic [1:0]  funct_i,   // mul, mulh, mulhsu, mulhu
    input  logic [31:0] a_i,
    input  logic [31:0] b_i,
    output logic [31:0] result_o   // two cycles after start_i; zero at other times
);
  wire signed [16:0] a_low = {1'b0, a_i[15:0]};
  wire signed [16:0] b_low = {1'b0, b_i[15:0]};
  wire signed [16:0] a_high = {a_i[31] && funct_i != 2'd3, a_i[31:16]};
  wire signed [16:0] b_high = {b_i[31] && !funct_i[1], b_i[31:16]};

  logic signed [31:0] lows_q, highs_q;
  logic signed [33:0] cross_a_q, cross_b_q;
  logic low_q, high_q;

  wire [47:0] upper = {highs_q, lows_q[31:16]} + {{14{cross_a_q[33]}}, cross_a_q} + {{14{cross_b_q[33]}}, cross_b_q};

  always_ff @(posedge clk_i) begin
    lows_q <= a_low * b_low;
    highs_q <= a_high * b_high;
    cross_a_q <= a_high * b_low;
    cross_b_q <= a_low * b_high;
    low_q <= start_i && funct_i == 2'd0;
    high_q <= start_i && funct_i != 2'd0;
    result_o <= {32{low_q}} & {upper[15:0], lows_q[15:0]} | {32{high_q}} & upper[47:16];
  end
endmodule
