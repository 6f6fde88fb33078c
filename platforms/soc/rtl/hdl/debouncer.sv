// Synchronises a key, and follows it only once it has been steady for a while.
module debouncer #(
    parameter int STEADY_BITS = 18   // steady for two to the power of this many cycles
) (
    input  logic clk_i,
    input  logic rst_i,
    input  logic key_i,
    output logic key_o
);
  logic [1:0] key_q;
  logic [STEADY_BITS-1:0] steady_q;

  always_ff @(posedge clk_i) begin
    key_q <= {key_q[0], key_i};
    steady_q <= rst_i || key_q[1] == key_o ? '0 : steady_q + 1'b1;
    if (rst_i) key_o <= 1'b0;
    else if (&steady_q) key_o <= key_q[1];
  end
endmodule
