// The codec's clock and serial audio, in DSP mode A: a one-bit sync pulse, then 24 bits left and 24 bits right.
//
// Both directions share the pulse, at the start of the SoC's frame. So a sample that arrives in one frame is the SoC's
// input in the next, and the delay from pin to pin is one frame more than the SoC's own.
module wm8731_audio (
    input  logic        clk_i,
    input  logic        frame_i,   // every so many bits of six cycles
    input  logic [47:0] dac_i,     // {right, left}
    output logic [47:0] adc_o,     // steady around frame_i
    output logic        clock_o,   // both the master clock and the bit clock
    output logic        sync_o,
    output logic        dac_data_o,
    input  logic        adc_data_i
);
  logic [2:0] phase_q;
  logic [5:0] bit_q;   // 0 is the sync pulse
  logic [47:0] sending_q, received_q;
  logic adc_data_q;

  // Each side changes its data as the clock falls. The codec's is taken five cycles later, when it has long settled.
  wire falling = frame_i || phase_q == 3'd5;
  assign adc_o = {received_q[23:0], received_q[47:24]};

  always_ff @(posedge clk_i) begin
    phase_q <= falling ? 3'd0 : phase_q + 3'd1;
    clock_o <= !falling && phase_q >= 3'd2;
    adc_data_q <= adc_data_i;
    if (falling) begin
      sync_o <= frame_i;
      {dac_data_o, sending_q} <= frame_i ? {1'b0, dac_i[23:0], dac_i[47:24]} : {sending_q, 1'b0};
      if (frame_i) bit_q <= 6'd0;
      else if (bit_q <= 6'd48) bit_q <= bit_q + 6'd1;
      if (bit_q != 6'd0 && bit_q <= 6'd48) received_q <= {received_q[46:0], adc_data_q};
    end
  end
endmodule
