// Everything that the core computes in one cycle.
module alu (
    input  core_pkg::alu_t control_i,
    input  logic [31:0]    a_i,
    input  logic [31:0]    b_i,
    output logic [31:0]    result_o,
    output logic           less_o
);
  wire [31:0] b = b_i ^ {32{control_i.invert}};
  wire [31:0] sum = (a_i << control_i.scale) + b + {31'd0, control_i.invert};

  // The comparison has a carry chain of its own, straight from the operands, because branches wait for it.
  assign less_o = {a_i[31] ^ control_i.is_signed, a_i[30:0]} < {b_i[31] ^ control_i.is_signed, b_i[30:0]};

  // Every shift is a rotation to the right, with the bits that came round replaced.
  wire [4:0] amount = control_i.left ? -b_i[4:0] : b_i[4:0];
  logic [31:0] rotated;
  always_comb begin
    rotated = a_i;
    if (amount[0]) rotated = {rotated[0], rotated[31:1]};
    if (amount[1]) rotated = {rotated[1:0], rotated[31:2]};
    if (amount[2]) rotated = {rotated[3:0], rotated[31:4]};
    if (amount[3]) rotated = {rotated[7:0], rotated[31:8]};
    if (amount[4]) rotated = {rotated[15:0], rotated[31:16]};
  end
  wire [31:0] kept = control_i.rotate ? ~32'd0 : control_i.left ? ~32'd0 << b_i[4:0] : ~32'd0 >> b_i[4:0];
  wire [31:0] shifted = rotated & kept | {32{control_i.is_signed && a_i[31]}} & ~kept;

  logic [31:0] bitwise, unary;
  always_comb begin
    case (control_i.bitwise)
      core_pkg::BITWISE_XOR: bitwise = a_i ^ b;
      core_pkg::BITWISE_OR:  bitwise = a_i | b;
      core_pkg::BITWISE_AND: bitwise = a_i & b;
      default:               bitwise = 32'd0;
    endcase
    case (control_i.unary)
      core_pkg::UNARY_SEXT_B: unary = {{24{a_i[7]}}, a_i[7:0]};
      core_pkg::UNARY_SEXT_H: unary = {{16{a_i[15]}}, a_i[15:0]};
      core_pkg::UNARY_ZEXT_H: unary = {16'd0, a_i[15:0]};
      core_pkg::UNARY_ORC_B:  unary = {{8{|a_i[31:24]}}, {8{|a_i[23:16]}}, {8{|a_i[15:8]}}, {8{|a_i[7:0]}}};
      core_pkg::UNARY_REV8:   unary = {a_i[7:0], a_i[15:8], a_i[23:16], a_i[31:24]};
      core_pkg::UNARY_PASS_B: unary = b_i;
      default:                unary = 32'd0;
    endcase
  end

  wire take_a = control_i.pick && less_o != control_i.opposite || control_i.keep && (b_i != 32'd0) != control_i.opposite;
  wire take_b = control_i.pick && less_o == control_i.opposite;

  assign result_o = {32{control_i.add}} & sum | {32{control_i.shift}} & shifted | {32{take_a}} & a_i | {32{take_b}} & b_i
      | bitwise | unary | {31'd0, control_i.set_less && less_o};
endmodule
