// The frame clock, which runs from power-up so that the codec never loses it, and the cores' reset, which ends in step.
module frame_timer #(
    parameter int CYCLES_PER_FRAME = 1500
) (
    input  logic        clk_i,
    input  logic        rst_i,
    input  logic        run_i,
    output logic [10:0] ticks_o,   // bit k is set k - 7 cycles after a frame starts
    output logic [8:0]  sweep_o,   // visits every value in each frame
    output logic        hold_o     // the cores' reset: at least a whole frame long
);
  localparam int LAST = CYCLES_PER_FRAME - 1;

  logic [11:0] phase_q;
  logic cleared_q;

  assign sweep_o = phase_q[8:0];

  always_ff @(posedge clk_i) begin
    phase_q <= rst_i || phase_q == LAST[11:0] ? 12'd0 : phase_q + 12'd1;
    ticks_o <= rst_i ? 11'd0 : {ticks_o[9:0], phase_q == LAST[11:0]};
    // The first instruction issues four cycles after hold_o falls, just as a frame starts.
    if (rst_i || !run_i) {cleared_q, hold_o} <= 2'b01;
    else if (ticks_o[2]) {cleared_q, hold_o} <= {1'b1, !cleared_q};
  end
endmodule
