// Stands in for Intel's PLL outside Quartus: the input is taken to be the core clock already.
// verilator lint_off UNUSEDPARAM
// The parameters mean something only to the real one.
module altpll #(
    parameter intended_device_family = "",
    parameter operation_mode = "",
    parameter compensate_clock = "",
    parameter int inclk0_input_frequency = 0,
    parameter int clk0_multiply_by = 1,
    parameter int clk0_divide_by = 1,
    parameter int width_clock = 5
) (
    input  logic [1:0] inclk,
    output logic [4:0] clk,
    output logic       locked
);
  assign clk = {3'd0, inclk};
  assign locked = 1'b1;
endmodule
// verilator lint_on UNUSEDPARAM
