// The asynchronous SRAM as its pins see it, looked at twice a cycle. It starts full of rubbish, as a real one does.
module sram_model (
    input  logic        clk_i,
    input  longint      cycle_i,
    input  logic [19:0] address_i,
    inout  wire  [15:0] data_io,
    input  logic        enable_n_i, output_n_i, write_n_i, low_n_i, high_n_i
);
  logic [15:0] halves[2**20];
  logic [19:0] address;
  logic [15:0] data;
  logic writing = 1'b0;
  logic [1:0] steady = 2'd0;

  initial for (int i = 0; i < 2 ** 20; i++) halves[i] = 16'(i * 40503 + 1);

  // With the delays of the FPGA's pins, an answer is not right before the second cycle.
  wire selected = !enable_n_i && !low_n_i && !high_n_i;
  wire settled = address == address_i && steady[1];
  assign data_io = selected && !output_n_i && write_n_i ? halves[address_i] ^ {16{!settled}} : 16'bz;

  always @(posedge clk_i, negedge clk_i) begin
    {address, data, writing} <= {address_i, data_io, selected && !write_n_i && cycle_i > 8};
    steady <= address == address_i ? {steady[0], 1'b1} : 2'b01;
    if (writing && write_n_i) halves[address] <= data;
    if ((writing || !write_n_i && cycle_i > 8) && address != address_i) $display("sram-address-moves %0d 0 0", cycle_i);
    if (writing && (data != data_io || !output_n_i)) $display("sram-data-moves %0d 0 0", cycle_i);
  end
endmodule
