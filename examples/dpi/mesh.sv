// The design under test: a mesh of Flitloom's vc_router with one virtual channel, its links, and an
// interface at each node. Packets have a header and a length, but no data.
module mesh #(
    // The routers along x and y. Node n is at x = n % SizeX and y = n / SizeX.
    parameter int SizeX = 3,
    parameter int SizeY = 3,
    // The flits that an input buffer holds.
    parameter int Depth = 4,
    localparam int Nodes = SizeX * SizeY
) (
    input  logic                              clk_i,
    input  logic                              rst_ni,
    // Plants a fault that loses nothing: the credits from router 1 reach router 0 a cycle late.
    input  logic                              fault_i,
    // See mesh_node.
    input  logic                  [Nodes-1:0] send_valid_i,
    input  flitloom_pkg::header_t [Nodes-1:0] send_i,
    output logic                  [Nodes-1:0] send_ready_o,
    output logic                  [Nodes-1:0] received_valid_o,
    output flitloom_pkg::header_t [Nodes-1:0] received_o
);

  localparam int Node = flitloom_pkg::NodePort;

  // What each router puts out, with a lane for each port.
  logic [4:0] valid[Nodes], head[Nodes], credit[Nodes];
  logic [4:0][63:0] header[Nodes];

  for (genvar n = 0; n < Nodes; n++) begin : gen_tile
    localparam int X = n % SizeX;
    localparam int Y = n / SizeX;
    localparam flitloom_pkg::straps_t Straps =
        '{bubble: 0, torus: 0, size_y: 8'(SizeY), size_x: 8'(SizeX), y: 8'(Y), x: 8'(X)};

    logic [4:0] valid_in, head_in, credit_in;
    logic [4:0][63:0] header_in;

    vc_router #(.FlitWidth(1), .Depth(Depth), .NumVcs(1)) i_router (
        .clk_i, .rst_ni, .straps_i(Straps),
        .valid_i(valid_in), .head_i(head_in), .header_i(header_in), .data_i('0),
        .credit_o(credit[n]),
        .valid_o(valid[n]), .head_o(head[n]), .header_o(header[n]), .data_o(),
        .credit_i(credit_in)
    );

    // Between routers, flits and credits pass two registers, which is the model's default timing.
    for (genvar p = 0; p < Node; p++) begin : gen_link
      localparam int PeerX = X + int'(p == 0) - int'(p == 1);
      localparam int PeerY = Y + int'(p == 2) - int'(p == 3);
      localparam int Peer = PeerY * SizeX + PeerX;

      if (PeerX >= 0 && PeerX < SizeX && PeerY >= 0 && PeerY < SizeY) begin : gen_linked
        logic on_time, late;

        mesh_delay #(.Width(67), .Cycles(2)) i_link (
            .clk_i, .rst_ni,
            .d_i({valid[Peer][p^1], head[Peer][p^1], header[Peer][p^1], credit[Peer][p^1]}),
            .q_o({valid_in[p], head_in[p], header_in[p], on_time})
        );
        mesh_delay i_fault (.clk_i, .rst_ni, .d_i(on_time), .q_o(late));

        assign credit_in[p] = fault_i && n == 0 && Peer == 1 ? late : on_time;
      end else begin : gen_edge
        assign {valid_in[p], head_in[p], header_in[p], credit_in[p]} = '0;
      end
    end

    // To and from the node, they pass one. The router takes a cycle more to count a credit.
    logic up_valid, up_head, up_credit, down_valid, down_head, down_credit;
    logic [63:0] up_header, down_header;

    mesh_delay #(.Width(66)) i_up (
        .clk_i, .rst_ni, .d_i({up_valid, up_head, up_header}),
        .q_o({valid_in[Node], head_in[Node], header_in[Node]})
    );
    mesh_delay #(.Cycles(2)) i_up_credit (.clk_i, .rst_ni, .d_i(up_credit), .q_o(credit_in[Node]));
    mesh_delay #(.Width(67)) i_down (
        .clk_i, .rst_ni, .d_i({valid[n][Node], head[n][Node], header[n][Node], credit[n][Node]}),
        .q_o({down_valid, down_head, down_header, down_credit})
    );

    mesh_node #(.Depth(Depth)) i_node (
        .clk_i, .rst_ni,
        .send_valid_i(send_valid_i[n]), .send_i(send_i[n]), .send_ready_o(send_ready_o[n]),
        .received_valid_o(received_valid_o[n]), .received_o(received_o[n]),
        .valid_o(up_valid), .head_o(up_head), .header_o(up_header), .credit_i(down_credit),
        .valid_i(down_valid), .head_i(down_head), .header_i(down_header), .credit_o(up_credit)
    );
  end

endmodule
