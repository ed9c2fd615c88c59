// A whole mesh of ready_router, of which only the nodes' ports show.
module ready_mesh
  import link_pkg::*;
#(
    parameter int WIDTH  = 4,
    parameter int HEIGHT = 4
) (
    input logic clk,
    input logic reset,
    input link_t from_node[WIDTH*HEIGHT],
    output link_t to_node[WIDTH*HEIGHT]
);
  link_t [4:0] outputs[WIDTH*HEIGHT];

  for (genvar id = 0; id < WIDTH * HEIGHT; id++) begin : routers
    localparam int X = id % WIDTH;
    localparam int Y = id / WIDTH;
    link_t [4:0] inputs;

    assign inputs[0] = X < WIDTH - 1 ? outputs[(id+1)%(WIDTH*HEIGHT)][1] : '0;
    assign inputs[1] = X > 0 ? outputs[X>0?id-1 : id][0] : '0;
    assign inputs[2] = Y < HEIGHT - 1 ? outputs[(id+WIDTH)%(WIDTH*HEIGHT)][3] : '0;
    assign inputs[3] = Y > 0 ? outputs[Y>0?id-WIDTH : id][2] : '0;
    assign inputs[4] = from_node[id];
    assign to_node[id] = outputs[id][4];

    ready_router router (.clk, .reset, .x(3'(X)), .y(3'(Y)), .link_in(inputs), .link_out(outputs[id]));
  end
endmodule
