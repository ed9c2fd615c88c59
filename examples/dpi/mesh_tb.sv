// Gives the same random packets to the design and to Flitloom's model, and checks in every cycle
// that each node gets the same from both. docs/dpi.md lists the plusargs.
module mesh_tb;
  import flitloom_dpi_pkg::*;
  import flitloom_pkg::header_t;

  localparam int SizeX = 3;
  localparam int SizeY = 3;
  localparam int Nodes = SizeX * SizeY;
  localparam int FlitBytes = 4;
  localparam int MaxFlits = 6;
  localparam int QuietCycles = 50;  // After the last packet, in which a duplicate would show.

  logic clk = 0, rst_n = 0, fault = 0;
  logic [Nodes-1:0] send_valid = '0, send_ready, received_valid;
  header_t [Nodes-1:0] send = '0, received;

  mesh #(.SizeX(SizeX), .SizeY(SizeY)) i_dut (
      .clk_i(clk), .rst_ni(rst_n), .fault_i(fault),
      .send_valid_i(send_valid), .send_i(send), .send_ready_o(send_ready),
      .received_valid_o(received_valid), .received_o(received)
  );

  always #5 clk = !clk;

  flitloom_network model;
  // What the design has not taken yet. Verilator 5.006 needs a power of two of queues.
  header_t waiting[2**$clog2(Nodes)][$];
  int unsigned seed = 1, packets = 2000, percent = 8;
  int unsigned cycle = 0, sent = 0, matched = 0, quiet = 0;

  // Unlike $urandom, this gives the same numbers on every simulator.
  function automatic int unsigned draw(int unsigned limit);
    seed = seed * 1664525 + 1013904223;
    return (seed >> 16) % limit;
  endfunction

  function automatic void stimulate(int unsigned node);
    int unsigned chance = draw(100);
    int unsigned destination = draw(Nodes);
    int unsigned flits = 1 + draw(MaxFlits);
    header_t header = '{tag: 24'(sent), flits: 8'(flits),
                        src_y: 8'(node / SizeX), src_x: 8'(node % SizeX),
                        dst_y: 8'(destination / SizeX), dst_x: 8'(destination % SizeX)};
    if (sent == packets || chance >= percent) return;
    if (!model.can_send(node, flits * FlitBytes)) return;
    model.send(node, destination, flits * FlitBytes, 64'(header.tag));
    waiting[node].push_back(header);
    sent++;
  endfunction

  task automatic drive(int unsigned node);
    send_valid[node] <= waiting[node].size() > 0;
    if (waiting[node].size() > 0) begin
      send[node] <= waiting[node][0];
      if (send_ready[node]) void'(waiting[node].pop_front());
    end
  endtask

  function automatic string describe(int unsigned tag, int unsigned source, int unsigned bytes);
    return $sformatf("packet %0d of %0d bytes from node %0d", tag, bytes, source);
  endfunction

  function automatic void compare(int unsigned node);
    message_t message;
    header_t header = received[node];
    string expected = "nothing", found = "nothing";
    if (model.receive(node, message)) begin
      expected = describe(32'(message.tag), message.source, message.bytes);
      matched++;
    end
    if (received_valid[node] !== 1'b0) begin
      found = describe(32'(header.tag), 32'(header.src_y) * SizeX + 32'(header.src_x),
                       32'(header.flits) * FlitBytes);
    end
    if (found != expected) begin
      $fatal(1, "MISMATCH in cycle %0d at node %0d: the model delivers %s, and the design %s",
             cycle, node, expected, found);
    end
  endfunction

  initial begin
    string file, settings;
    if (!$value$plusargs("config=%s", file)) $fatal(1, "name the model's file with +config=FILE");
    if (!$value$plusargs("set=%s", settings)) settings = "";
    void'($value$plusargs("seed=%d", seed));
    void'($value$plusargs("packets=%d", packets));
    void'($value$plusargs("percent=%d", percent));
    if (packets == 0 || percent == 0) $fatal(1, "+packets and +percent must be at least 1");
    fault = $test$plusargs("fault") != 0;

    model = new(file, settings);
    if (model.nodes() != Nodes) begin
      $fatal(1, "the model has %0d nodes, and the design %0d", model.nodes(), Nodes);
    end
  end

  // A cycle of the model runs at the falling edge, where the design's outputs are stable.
  always @(negedge clk) begin
    if (!rst_n) begin
      rst_n <= 1;
    end else if (quiet < QuietCycles) begin
      for (int node = 0; node < Nodes; node++) stimulate(node);
      model.advance();
      for (int node = 0; node < Nodes; node++) begin
        compare(node);
        drive(node);
      end
      if (matched == packets) quiet++;
      cycle++;
    end else begin
      $display("PASS: %0d packets matched in %0d cycles", matched, cycle);
      model.close();
      $finish;
    end
  end

endmodule
