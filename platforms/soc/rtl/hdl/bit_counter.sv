// clz, ctz and cpop: first marks the bits to be counted, then counts them.
module bit_counter (
    input  logic        clk_i,
    input  logic        start_i,
    input  logic [1:0]  funct_i,   // clz, ctz, cpop
    input  logic [31:0] a_i,
    output logic [5:0]  result_o   // in the cycle after start_i
);
  // Ones in place of the zeros below the lowest one.
  function automatic logic [31:0] trailing_zeros(input logic [31:0] bits);
    trailing_zeros = ~bits & (bits - 32'd1);
  endfunction

  function automatic logic [31:0] reversed(input logic [31:0] bits);
    for (int i = 0; i < 32; i++) reversed[i] = bits[31-i];
  endfunction

  function automatic logic [5:0] ones(input logic [3:0] bits);
    ones = {3'd0, &bits, (&bits[1:0] ^ &bits[3:2]) || ^bits[1:0] && ^bits[3:2], ^bits};
  endfunction

  logic [31:0] marked_q;
  always_ff @(posedge clk_i) begin
    if (start_i) marked_q <= funct_i[1] ? a_i : trailing_zeros(funct_i[0] ? a_i : reversed(a_i));
  end

  assign result_o = ((ones(marked_q[3:0]) + ones(marked_q[7:4])) + (ones(marked_q[11:8]) + ones(marked_q[15:12])))
      + ((ones(marked_q[19:16]) + ones(marked_q[23:20])) + (ones(marked_q[27:24]) + ones(marked_q[31:28])));
endmodule
