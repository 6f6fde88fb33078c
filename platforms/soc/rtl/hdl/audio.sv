// The audio interface: a ring of 512 frames each way, with clipping, and muting when a frame is missed.
//
// Around the start of a frame: at -7 its last write is taken, at -6 each direction decides whether it has started, at
// -5 the output ring is read, at -4 the output is chosen, and at +3 the input is stored.
module audio (
    input  logic            clk_i,
    input  logic            rst_i,
    input  logic [10:0]     ticks_i,
    input  logic [8:0]      sweep_i,
    input  logic            mute_i,
    input  soc_pkg::write_t write_i,
    input  logic [9:0]      read_index_i,
    output logic [23:0]     read_sample_o,
    input  logic [47:0]     adc_i,         // {right, left}
    output logic [47:0]     dac_o,
    output logic            playing_o,
    output logic            miss_o,
    output logic            clip_o
);
  wire unused_ticks = ^{ticks_i[9:4], ticks_i[2]};

  // The next frame that can still be written. Its bits above the ring's index count laps.
  logic [31:0] due_q, frame_q, adc_first_q, dac_first_q;
  logic adc_armed_q, dac_armed_q, adc_live_q, dac_live_q;
  wire adc_reached = $signed(frame_q - adc_first_q) >= 0;
  wire dac_reached = $signed(frame_q - dac_first_q) >= 0;

  always_ff @(posedge clk_i) begin
    if (write_i.valid && write_i.number == soc_pkg::ADC_FIRST) {adc_armed_q, adc_first_q} <= {1'b1, write_i.value};
    if (write_i.valid && write_i.number == soc_pkg::DAC_FIRST) {dac_armed_q, dac_first_q} <= {1'b1, write_i.value};
    if (ticks_i[0]) {frame_q, due_q} <= {due_q, due_q + 32'd1};
    if (ticks_i[1] && adc_armed_q && adc_reached) adc_live_q <= 1'b1;
    if (ticks_i[1] && dac_armed_q && dac_reached) dac_live_q <= 1'b1;
    if (rst_i) {adc_armed_q, dac_armed_q, adc_live_q, dac_live_q, frame_q, due_q} <= {4'd0, 32'd0, 32'd1};
  end

  // An output sample is stored with the lap in which it will be played. One from an earlier lap was not written in
  // time, and so nothing needs to clear the ring as it is read.
  logic [1:0] store_q;
  logic [8:0] store_index_q;
  logic [11:0] store_lap_q;
  logic [23:0] store_sample_q;
  wire writing = write_i.valid && write_i.number == soc_pkg::DAC;
  wire negative = write_i.value[31];
  wire fits = write_i.value[30:23] == {8{negative}};

  always_ff @(posedge clk_i) begin
    store_q <= rst_i ? 2'b11 : {1'b0, writing} << write_i.index[0];
    store_index_q <= rst_i ? sweep_i : write_i.index[9:1];
    store_lap_q <= rst_i ? 12'hfff : write_i.index[9:1] < due_q[8:0] ? due_q[20:9] + 12'd1 : due_q[20:9];
    store_sample_q <= rst_i ? 24'd0 : fits ? write_i.value[23:0] : {negative, {23{!negative}}};
    clip_o <= writing && !fits;
  end

  logic [47:0] inputs, outputs;
  logic [23:0] laps;
  logic right_q;

  genvar side;
  generate
    for (side = 0; side < 2; side++) begin : sides
      ram_1r1w #(.ADDRESS_BITS(9), .WIDTH(24)) input_ring (
          .clk_i, .write_i(rst_i || ticks_i[10]), .write_address_i(rst_i ? sweep_i : frame_q[8:0]),
          .write_data_i(adc_live_q ? adc_i[24*side+:24] : 24'd0), .read_address_i(read_index_i[9:1]),
          .read_data_o(inputs[24*side+:24]));
      ram_1r1w #(.ADDRESS_BITS(9), .WIDTH(36)) output_ring (
          .clk_i, .write_i(store_q[side]), .write_address_i(store_index_q), .write_data_i({store_lap_q, store_sample_q}),
          .read_address_i(frame_q[8:0]), .read_data_o({laps[12*side+:12], outputs[24*side+:24]}));
    end
  endgenerate

  assign playing_o = dac_live_q;
  assign read_sample_o = right_q ? inputs[47:24] : inputs[23:0];

  // The ring's answer is checked in one cycle and played in the next.
  logic [47:0] chosen_q;
  logic play_q, choosing_q;
  wire written = laps == {2{frame_q[20:9]}};

  always_ff @(posedge clk_i) begin
    right_q <= read_index_i[0];
    {chosen_q, choosing_q} <= {outputs, ticks_i[3]};
    play_q <= dac_live_q && written && !mute_i;
    miss_o <= ticks_i[3] && dac_live_q && !written;
    if (choosing_q) dac_o <= play_q ? chosen_q : 48'd0;
    if (rst_i) dac_o <= 48'd0;
  end
endmodule
