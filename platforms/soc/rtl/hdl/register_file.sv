// One read port's copy of the registers, 32 for each context.
// A read gives what was written up to the edge that took its address.
module register_file (
    input  logic        clk_i,
    input  logic        write_i,
    input  logic [6:0]  write_address_i,
    input  logic [31:0] write_data_i,
    input  logic [6:0]  read_address_i,
    output logic [31:0] read_data_o
);
  logic [31:0] words[0:127];
  logic [6:0] read_address_q;

  always_ff @(posedge clk_i) begin
    if (write_i) words[write_address_i] <= write_data_i;
    read_address_q <= read_address_i;
  end

  assign read_data_o = words[read_address_q];
endmodule
