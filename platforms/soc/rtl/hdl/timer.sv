// The cycle counter and `wait`. Every tile has a copy; one reset keeps them equal.
module timer (
    input  logic        clk_i,
    input  logic        rst_i,
    input  logic [31:0] counter_start_i,
    input  logic        wait_i,
    input  logic [31:0] target_i,
    output logic [31:0] previous_cycle_o,  // the counter as it was a cycle ago, when a read in stage M issued
    output logic        done_o,            // two cycles before the next instruction is to issue
    output logic        late_o             // in the cycle after wait_i
);
  // The first instruction issues three cycles after reset ends.
  localparam logic [31:0] RESET_LEAD = 32'd4;

  logic [31:0] remaining_q;
  logic waiting_q, first_q;

  // A wait takes three cycles at the least.
  assign done_o = waiting_q && (remaining_q[31] || remaining_q[30:2] == 29'd0);
  assign late_o = first_q && (remaining_q[31] || remaining_q[30:2] == 29'd0 && remaining_q[1:0] != 2'd3);

  always_ff @(posedge clk_i) begin
    previous_cycle_o <= rst_i ? counter_start_i - RESET_LEAD : previous_cycle_o + 32'd1;
    remaining_q <= waiting_q ? remaining_q - 32'd1 : target_i + ~previous_cycle_o;
    waiting_q <= !rst_i && (wait_i || waiting_q && !done_o);
    first_q <= wait_i;
  end
endmodule
