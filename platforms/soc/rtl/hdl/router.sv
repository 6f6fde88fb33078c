// A router: no buffers and no arbitration. Every flit leaves a cycle after it came, by the port that its route names.
//
// Links are named by the way that they run. A route never turns back, so an eastbound flit cannot leave westbound.
module router (
    input  logic                          clk_i,
    input  logic                          rst_i,
    input  logic [soc_pkg::FLIT_BITS-1:0] local_i, east_i, west_i, south_i, north_i,
    output logic [soc_pkg::FLIT_BITS-1:0] east_o, west_o, south_o, north_o,
    output logic                          receive_o,
    output logic [12:0]                   receive_address_o,
    output logic [31:0]                   receive_data_o,
    output logic [4:0]                    collisions_o   // one bit an output, beside the damaged flit
);
  localparam int BITS = soc_pkg::FLIT_BITS;
  localparam int WEST = 45, NORTH = 46, HOP = 47;  // places in a flit; the hops go up from HOP

  wire [4:0] onward = {|north_i[BITS-1:HOP+1], |south_i[BITS-1:HOP+1], |west_i[BITS-1:HOP+1], |east_i[BITS-1:HOP+1],
                       |local_i[BITS-1:HOP+1]};
  wire [4:0] hop = {north_i[HOP], south_i[HOP], west_i[HOP], east_i[HOP], local_i[HOP]};
  wire [4:0] westward = {north_i[WEST], south_i[WEST], 2'b10, local_i[WEST]};
  wire [4:0] northward = {2'b10, west_i[NORTH], east_i[NORTH], local_i[NORTH]};

  // For each output, the inputs that want it.
  wire [4:0] to_east = onward & ~hop & ~westward;
  wire [4:0] to_west = onward & ~hop & westward;
  wire [4:0] to_south = onward & hop & ~northward;
  wire [4:0] to_north = onward & hop & northward;
  wire [4:0] to_local = ~onward & hop;

  function automatic logic [HOP-1:0] body(input logic [4:0] from);
    body = {HOP{from[0]}} & local_i[HOP-1:0] | {HOP{from[1]}} & east_i[HOP-1:0] | {HOP{from[2]}} & west_i[HOP-1:0]
        | {HOP{from[3]}} & south_i[HOP-1:0] | {HOP{from[4]}} & north_i[HOP-1:0];
  endfunction

  function automatic logic [BITS-1:0] forwarded(input logic [4:0] from);
    logic [8:0] hops;
    hops = {9{from[0]}} & local_i[BITS-1:HOP+1] | {9{from[1]}} & east_i[BITS-1:HOP+1]
        | {9{from[2]}} & west_i[BITS-1:HOP+1] | {9{from[3]}} & south_i[BITS-1:HOP+1]
        | {9{from[4]}} & north_i[BITS-1:HOP+1];
    forwarded = {1'b0, rst_i ? 9'd0 : hops, body(from)};
  endfunction

  function automatic logic several(input logic [4:0] from);
    several = from[0] && |from[4:1] || from[1] && |from[4:2] || from[2] && |from[4:3] || from[3] && from[4];
  endfunction

  logic [1:0] unused_directions_q;

  always_ff @(posedge clk_i) begin
    east_o <= forwarded(to_east);
    west_o <= forwarded(to_west);
    south_o <= forwarded(to_south);
    north_o <= forwarded(to_north);
    {unused_directions_q, receive_address_o, receive_data_o} <= body(to_local);
    receive_o <= !rst_i && to_local != 5'd0;
    collisions_o <= {several(to_local), several(to_north), several(to_south), several(to_west), several(to_east)};
  end
endmodule
