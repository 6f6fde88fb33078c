// Stage F of the core: chooses the next address, and hands the word that the scratchpad returns to stage D.
module fetch (
    input  logic        clk_i,
    input  logic        rst_i,
    input  logic        stall_i,
    input  logic        taken_i,        // from stage X: drops the words in F and D
    input  logic [31:0] target_i,
    input  logic        jump_i,         // from stage D: drops the word in F
    input  logic [31:0] jump_target_i,
    input  logic        switch_i,       // to another context, and never with taken_i: drops the words in F and D
    input  logic [31:0] switch_pc_i,
    output logic [12:0] code_address_o,
    input  logic [31:0] code_i,
    output logic [31:0] f_pc_o,
    output logic        d_valid_o,
    output logic        d_outside_o,    // d_pc_o is misaligned or outside the scratchpad
    output logic [31:0] d_pc_o,
    output logic [31:0] d_word_o
);
  logic f_valid_q;

  // A stall fetches the same word again, so the scratchpad needs no enable.
  wire [31:0] again = switch_i ? switch_pc_i : f_pc_o;
  wire [31:0] onward = jump_i ? jump_target_i : f_pc_o + 32'd4;
  wire [31:0] next_pc = taken_i ? target_i : stall_i || switch_i ? again : onward;
  assign code_address_o = next_pc[14:2];

  always_ff @(posedge clk_i) begin
    f_pc_o <= rst_i ? core_pkg::CODE_BASE - 32'd4 : next_pc;
    f_valid_q <= !rst_i;
    d_valid_o <= !rst_i && !taken_i && !switch_i && (stall_i ? d_valid_o : f_valid_q && !jump_i);
    if (!stall_i) begin
      d_word_o <= code_i;
      d_pc_o <= f_pc_o;
      d_outside_o <= f_pc_o[31:15] != core_pkg::CODE_BASE[31:15] || f_pc_o[1];
    end
  end
endmodule
