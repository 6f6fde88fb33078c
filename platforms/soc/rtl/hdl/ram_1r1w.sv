// A block RAM with a write port and a read port, in the vendors' plain template.
// Nothing may rely on a word that is read in the cycle in which it is written.
module ram_1r1w #(
    parameter int ADDRESS_BITS = 8,
    parameter int WIDTH = 8,
    parameter bit PRELOADED = 1'b0,
    parameter FILE = ""
) (
    input  logic                    clk_i,
    input  logic                    write_i,
    input  logic [ADDRESS_BITS-1:0] write_address_i,
    input  logic [WIDTH-1:0]        write_data_i,
    input  logic [ADDRESS_BITS-1:0] read_address_i,
    output logic [WIDTH-1:0]        read_data_o
);
  (* ramstyle = "no_rw_check", no_rw_check *) logic [WIDTH-1:0] words[0:2**ADDRESS_BITS-1];

  initial if (PRELOADED) $readmemh(FILE, words);

  always @(posedge clk_i) begin
    if (write_i) words[write_address_i] <= write_data_i;
    read_data_o <= words[read_address_i];
  end
endmodule
