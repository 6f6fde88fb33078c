// Division and remainder, one bit a cycle whatever the operands.
module divider (
    input  logic        clk_i,
    input  logic        start_i,
    input  logic [1:0]  funct_i,   // div, divu, rem, remu
    input  logic [31:0] a_i,
    input  logic [31:0] b_i,
    output logic [31:0] result_o   // only in the 33rd cycle after start_i
);
  wire a_negative = a_i[31] && !funct_i[0];
  wire b_negative = b_i[31] && !funct_i[0];

  // The dividend leaves quotient_q at the top as the quotient enters at the bottom.
  logic [31:0] divisor_q, remainder_q, quotient_q;
  logic wants_remainder_q, negate_q;

  wire [31:0] widened = {remainder_q[30:0], quotient_q[31]};
  wire [32:0] difference = {1'b0, widened} - {1'b0, divisor_q};

  always_ff @(posedge clk_i) begin
    if (start_i) begin
      divisor_q <= (b_i ^ {32{b_negative}}) + {31'd0, b_negative};
      quotient_q <= (a_i ^ {32{a_negative}}) + {31'd0, a_negative};
      remainder_q <= 32'd0;
      wants_remainder_q <= funct_i[1];
      negate_q <= funct_i[1] ? a_negative : a_negative != b_negative && b_i != 32'd0;
    end else begin
      remainder_q <= difference[32] ? widened : difference[31:0];
      quotient_q <= {quotient_q[30:0], !difference[32]};
    end
  end

  assign result_o = ((wants_remainder_q ? remainder_q : quotient_q) ^ {32{negate_q}}) + {31'd0, negate_q};
endmodule
