// What the decoder tells the later stages of the core.
package core_pkg;
  localparam logic [31:0] CODE_BASE = 32'h0002_0000;

  // The registers that the core itself answers. The numbers are those of map.rs.
  localparam logic [3:0] CYCLE = 4'd0, RESET_CYCLE = 4'd4, CONTEXT = 4'd5, DEADLINE = 4'd6;

  // Switching contexts. The cycles are those of timing.rs.
  localparam int CONTEXTS = 4;
  localparam logic [5:0] SWITCH = 6'd6, QUICK_ROOM = 6'd6, SRAM_ROOM = 6'd22, DIVIDE_ROOM = 6'd36;

  // A bit for each length of instruction.
  typedef struct packed {
    logic quick;
    logic sram;
    logic divide;
  } room_t;

  localparam logic [1:0] BITWISE_XOR = 2'd1, BITWISE_OR = 2'd2, BITWISE_AND = 2'd3;
  localparam logic [2:0] UNARY_SEXT_B = 3'd1, UNARY_SEXT_H = 3'd2, UNARY_ZEXT_H = 3'd3;
  localparam logic [2:0] UNARY_ORC_B = 3'd4, UNARY_REV8 = 3'd5, UNARY_PASS_B = 3'd6;

  // At most one of add, bitwise, unary, set_less, pick, keep and shift is non-zero.
  typedef struct packed {
    logic       add;
    logic [1:0] scale;       // add: a is shifted left by this much
    logic       invert;      // add and bitwise: b is negated or inverted
    logic [1:0] bitwise;
    logic [2:0] unary;
    logic       set_less;
    logic       pick;        // min and max
    logic       keep;        // czero
    logic       opposite;    // pick: the larger; keep: when b is zero
    logic       is_signed;   // of comparisons, and of shifts to the right
    logic       shift;
    logic       left;
    logic       rotate;
  } alu_t;

  // At most one is set.
  typedef struct packed {
    logic load;
    logic store;
    logic branch;
    logic jump_register;
    logic multiply;
    logic divide;
    logic count;
    logic sram_load;
    logic sram_store;
    logic io_read;
    logic io_write;
    logic send;
    logic wait_until;
    logic halt;
  } kind_t;
endpackage
