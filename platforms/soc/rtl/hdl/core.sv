// The core: five stages, in order, with the costs in timing.rs.
//
//   F  the instruction scratchpad answers       M  the data scratchpad and the registers of the tile answer
//   D  decode, read and forward; `jal` jumps    W  align loads, write the result
//   X  compute and branch: this is "issue"
//
// Only F and D ever stall. A slow instruction passes through X like any other, starts its unit, and holds D back. If it
// has a result, it passes through X a second time at the end, as if it were a load. A long `wait` lends the pipeline to
// another context: see contexts.sv.
module core (
    input  logic        clk_i,
    input  logic        rst_i,
    input  logic [6:0]  sweep_i,          // visits every value during reset, to clear the registers
    input  logic [31:0] counter_start_i,
    output logic [12:0] code_address_o,
    input  logic [31:0] code_i,
    output logic [13:0] data_address_o,
    output logic [3:0]  data_write_o,
    output logic [31:0] data_o,
    input  logic [31:0] data_i,           // in stage M
    // The instruction in stage X, for the rest of the tile.
    output logic        sram_load_o,
    output logic        sram_store_o,
    output logic        io_read_o,
    output logic        io_write_o,
    output logic        send_o,
    output logic [31:0] rs1_o,
    output logic [31:0] rs2_o,
    output logic [6:0]  number_o,         // the register or the channel
    output logic [18:0] sram_address_o,
    input  logic [31:0] io_data_i,        // in stage M
    input  logic [31:0] sram_data_i,      // in stage W of the second pass
    output logic        late_o,           // one cycle after issue
    output logic        trapped_o         // from one cycle after issue
);
  // Issue costs, less the two cycles that any hold lasts.
  localparam logic [4:0] DIVIDE_HOLD = 5'd31, SRAM_LOAD_HOLD = 5'd17, SRAM_STORE_HOLD = 5'd14;

  logic stall, taken, trap, stopped_q, hold_q;
  logic switch_context, d_barred;
  logic [1:0] read_context, write_context, swept_context_q;
  logic [31:0] switch_pc, target, x_result, w_result, m_value_q;
  logic [4:0] x_rd_q, m_rd_q, w_rd_q;
  logic x_writes_q, m_writes_q, w_writes_q;
  logic x_tardy_q, m_tardy_q;  // the result is not known before stage W

  // Stages F and D.

  logic d_valid, d_outside, d_legal, d_reads_rs1, d_reads_rs2, d_writes, d_jump;
  logic [31:0] f_pc, d_pc, d_word, d_constant, d_offset, d_jump_target, d_file1, d_file2;
  core_pkg::kind_t d_kind;
  core_pkg::alu_t d_alu;

  fetch fetch (
      .clk_i, .rst_i, .stall_i(stall), .taken_i(taken), .target_i(target), .jump_i(d_valid && d_jump),
      .jump_target_i(d_jump_target), .switch_i(switch_context), .switch_pc_i(switch_pc), .code_address_o, .code_i,
      .f_pc_o(f_pc), .d_valid_o(d_valid), .d_outside_o(d_outside), .d_pc_o(d_pc), .d_word_o(d_word));

  decoder decoder (
      .word_i(d_word), .pc_i(d_pc), .next_pc_i(f_pc), .legal_o(d_legal), .reads_rs1_o(d_reads_rs1),
      .reads_rs2_o(d_reads_rs2), .writes_o(d_writes), .kind_o(d_kind), .alu_o(d_alu), .constant_o(d_constant),
      .offset_o(d_offset), .jump_o(d_jump), .jump_target_o(d_jump_target));

  wire [4:0] d_rs1 = d_word[19:15];
  wire [4:0] d_rs2 = d_word[24:20];
  wire [6:0] w_register = {write_context | swept_context_q, w_rd_q};

  register_file file1 (
      .clk_i, .write_i(w_writes_q), .write_address_i(w_register), .write_data_i(w_result),
      .read_address_i({read_context, stall ? d_rs1 : code_i[19:15]}), .read_data_o(d_file1));
  register_file file2 (
      .clk_i, .write_i(w_writes_q), .write_address_i(w_register), .write_data_i(w_result),
      .read_address_i({read_context, stall ? d_rs2 : code_i[24:20]}), .read_data_o(d_file2));

  // Which of X, M and W will write each source. The youngest counts.
  wire [2:0] writers1 = {x_writes_q && x_rd_q == d_rs1, m_writes_q && m_rd_q == d_rs1, w_writes_q && w_rd_q == d_rs1};
  wire [2:0] writers2 = {x_writes_q && x_rd_q == d_rs2, m_writes_q && m_rd_q == d_rs2, w_writes_q && w_rd_q == d_rs2}
      & {3{d_reads_rs2}};
  wire unready1 = d_reads_rs1 && (writers1[2] ? x_tardy_q : writers1[1] && m_tardy_q);
  wire unready2 = writers2[2] ? x_tardy_q : writers2[1] && m_tardy_q;
  assign stall = hold_q || d_valid && (unready1 || unready2);

  wire [31:0] d_a = writers1[2] ? x_result : writers1[1] ? m_value_q : writers1[0] ? w_result : d_file1;
  wire [31:0] d_b = writers2[2] ? x_result : writers2[1] ? m_value_q : writers2[0] ? w_result
      : d_reads_rs2 ? d_file2 : d_constant;

  wire d_next = d_valid && !hold_q && !taken && !stopped_q && !d_barred && !rst_i;
  wire d_sound = d_legal && !d_outside;
  wire d_issues = d_next && d_sound && !stall;
  wire d_slow = d_kind.divide || d_kind.sram_load || d_kind.sram_store || d_kind.wait_until;

  // Stage X.

  logic x_valid_q, x_illegal_q, wait_done, wait_sleeps, hold_writes_q;
  logic [2:0] x_funct_q;
  logic [4:0] hold_left_q;
  logic [31:0] x_a_q, x_b_q, x_offset_q;
  core_pkg::kind_t x_kind_q;  // these two are kept through a hold, for the second pass
  core_pkg::alu_t x_alu_q;

  wire hold_ends = hold_q && (x_kind_q.wait_until ? wait_done : hold_left_q == 5'd0);

  always_ff @(posedge clk_i) begin
    {x_a_q, x_b_q, x_offset_q, x_funct_q} <= {d_a, d_b, d_offset, d_word[14:12]};
    x_valid_q <= d_issues && !trap && !(x_valid_q && x_kind_q.halt);
    x_illegal_q <= d_next && !d_sound;
    x_writes_q <= d_issues && d_writes && !d_slow || hold_ends && hold_writes_q;
    hold_q <= d_issues && d_slow || hold_q && !hold_ends && !rst_i;
    if (hold_q) hold_left_q <= hold_left_q - 5'd1;
    else begin
      hold_left_q <= d_kind.divide ? DIVIDE_HOLD : d_kind.sram_load ? SRAM_LOAD_HOLD : SRAM_STORE_HOLD;
      hold_writes_q <= d_writes;
      {x_kind_q, x_alu_q} <= {d_kind, d_alu};
      x_rd_q <= d_word[11:7];
      x_tardy_q <= d_slow || d_kind.load || d_kind.multiply || d_kind.count || d_kind.io_read;
    end
  end

  core_pkg::kind_t x_does;
  assign x_does = x_valid_q ? x_kind_q : '0;

  logic x_less, x_bad_access;
  logic [5:0] m_count;
  logic [31:0] x_distance, m_quotient, m_cycle, w_product, w_loaded;

  alu alu (.control_i(x_alu_q), .a_i(x_a_q), .b_i(x_b_q), .result_o(x_result), .less_o(x_less));
  multiplier multiplier (
      .clk_i, .start_i(x_does.multiply), .funct_i(x_funct_q[1:0]), .a_i(x_a_q), .b_i(x_b_q), .result_o(w_product));
  divider divider (
      .clk_i, .start_i(x_does.divide), .funct_i(x_funct_q[1:0]), .a_i(x_a_q), .b_i(x_b_q), .result_o(m_quotient));
  bit_counter bit_counter (.clk_i, .start_i(x_does.count), .funct_i(x_offset_q[1:0]), .a_i(x_a_q), .result_o(m_count));
  timer timer (
      .clk_i, .rst_i, .counter_start_i, .wait_i(x_does.wait_until),
      .deadline_i(x_does.io_write && x_offset_q[3:0] == core_pkg::DEADLINE), .target_i(x_a_q),
      .previous_cycle_o(m_cycle), .distance_o(x_distance), .sleeps_o(wait_sleeps), .done_o(wait_done), .late_o);
  contexts contexts (
      .clk_i, .rst_i, .d_valid_i(d_valid), .d_pc_i(d_pc),
      .d_is_sram_i(!d_outside && (d_kind.sram_load || d_kind.sram_store)), .d_is_divide_i(!d_outside && d_kind.divide),
      .d_is_next_i(d_valid && !stall && !taken), .d_barred_o(d_barred), .wait_i(x_does.wait_until),
      .distance_i(x_distance), .start_i(x_does.io_write && x_offset_q[3:0] == core_pkg::CONTEXT),
      .start_number_i(x_a_q[1:0]), .start_pc_i(x_b_q), .sleeps_i(wait_sleeps), .switch_o(switch_context),
      .switch_pc_o(switch_pc), .read_context_o(read_context), .write_context_o(write_context));
  load_store load_store (
      .clk_i, .load_i(x_does.load), .store_i(x_does.store), .funct_i(x_funct_q), .base_i(x_a_q),
      .offset_i(x_offset_q[15:0]), .value_i(x_b_q), .trap_o(x_bad_access), .address_o(data_address_o),
      .write_o(data_write_o), .write_data_o(data_o), .read_data_i(data_i), .result_o(w_loaded));

  wire [31:0] x_address = x_a_q + x_offset_q;
  assign taken = x_does.jump_register || x_does.branch && (x_funct_q[2] ? x_less : x_a_q == x_b_q) != x_funct_q[0];
  assign target = (x_kind_q.branch ? x_offset_q : x_address) & ~32'd1;
  assign trap = x_illegal_q && !stopped_q || x_bad_access;

  assign {sram_load_o, sram_store_o, sram_address_o} = {x_does.sram_load, x_does.sram_store, x_address[18:0]};
  assign {io_read_o, io_write_o, send_o} = {x_does.io_read, x_does.io_write, x_does.send};
  assign {rs1_o, rs2_o, number_o} = {x_a_q, x_b_q, x_offset_q[6:0]};

  // Stages M and W. Every source of a result gives zero unless it is the one, so they only need to be ORed.

  logic m_divide_q, m_count_q, m_cycle_q, m_reset_cycle_q, m_io_q, m_sram_q, w_sram_q;
  logic [31:0] w_value_q;

  always_ff @(posedge clk_i) begin
    stopped_q <= !rst_i && (stopped_q || trap || x_does.halt);
    trapped_o <= !rst_i && (trapped_o || trap);

    m_writes_q <= x_writes_q && !x_bad_access && !stopped_q;
    {m_rd_q, m_tardy_q, m_value_q} <= {x_rd_q, x_tardy_q, x_result};
    {m_divide_q, m_count_q, m_sram_q} <= {x_kind_q.divide, x_kind_q.count, x_kind_q.sram_load};
    m_cycle_q <= x_kind_q.io_read && x_offset_q[3:0] == core_pkg::CYCLE;
    m_reset_cycle_q <= x_kind_q.io_read && x_offset_q[3:0] == core_pkg::RESET_CYCLE;
    m_io_q <= x_kind_q.io_read;

    w_writes_q <= rst_i || m_writes_q;
    w_rd_q <= rst_i ? sweep_i[4:0] : m_rd_q;
    swept_context_q <= rst_i ? sweep_i[6:5] : 2'd0;
    w_sram_q <= !rst_i && m_sram_q;
    w_value_q <= rst_i ? 32'd0 : m_value_q | {32{m_divide_q}} & m_quotient | {26'd0, {6{m_count_q}} & m_count}
        | {32{m_cycle_q}} & m_cycle | {32{m_reset_cycle_q}} & counter_start_i | {32{m_io_q}} & io_data_i;
  end

  assign w_result = w_value_q | w_loaded | w_product | {32{w_sram_q}} & sram_data_i;
endmodule
