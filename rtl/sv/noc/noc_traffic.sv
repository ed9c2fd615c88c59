// The part of a testbench that is the same for every network. It sends the packets that `add` has
// listed, and checks that each arrives whole, at its node, in the cycle in which the model has it.
module noc_traffic #(
    // The streams into the network and out of it.
    parameter int Sources = 1,
    parameter int Sinks = 1,
    parameter int Vcs = 1,
    parameter int DataBits = 64,
    parameter int NodeBits = 1,
    parameter int LengthBits = 1,
    // The lowest bits of a head that the network replaces.
    parameter int ReplacedBits = 0,
    parameter int Packets = 1
) (
    input  logic                          clk_i,
    // It is negative during the reset.
    input  int                            cycle_i,
    output logic [           Sources-1:0] valid_o,
    input  logic [           Sources-1:0] ready_i,
    output logic [           Sources-1:0] last_o,
    output logic [  Sources*DataBits-1:0] data_o,
    output logic [  Sources*NodeBits-1:0] dest_o,
    output logic [         Sources*3-1:0] kind_o,
    output logic [Sources*LengthBits-1:0] flits_o,
    output logic [        Sources*16-1:0] cycle_o,
    input  logic [             Sinks-1:0] valid_i,
    input  logic [             Sinks-1:0] last_i,
    input  logic [Sinks*(Vcs > 1 ? $clog2(Vcs) : 1)-1:0] vc_i,
    input  logic [    Sinks*DataBits-1:0] data_i
);

  localparam int VcBits = Vcs > 1 ? $clog2(Vcs) : 1;

  // Packets count from 1, and 0 is none. Each source and each sink has a list of its own.
  int made[Packets+1], dests[Packets+1], kinds[Packets+1], lengths[Packets+1], due[Packets+1];
  int next_sent[Packets+1], next_due[Packets+1];
  int sending[Sources], newest[Sources], sent_flits[Sources], expected[Sinks];
  int taken_flits[Sinks*Vcs];
  logic [DataBits-1:0] sums[Sinks*Vcs];
  int listed, arrived;

  // An arrival of -1 says that the model still holds the packet at the end.
  task automatic add(input int source, input int start, input int dest, input int kind,
                     input int flits, input int arrival);
    listed++;
    {made[listed], dests[listed], kinds[listed], lengths[listed]} = {start, dest, kind, flits};
    if (newest[source] == 0) sending[source] = listed;
    else next_sent[newest[source]] = listed;
    newest[source] = listed;
    {due[listed], next_due[listed]} = {arrival, expected[dest]};
    expected[dest] = listed;
  endtask

  function automatic logic [DataBits-1:0] data_of(input int packet, input int flit);
    logic [31:0] word;
    word = packet * 65599 + flit;
    data_of = '0;
    for (int i = 0; i < DataBits; i += 32) begin
      word = (word ^ word >> 15) * 32'h2c1b3c6d + 1;
      data_of = DataBits'({data_of, word ^ word >> 16});
    end
  endfunction

  function automatic logic [DataBits-1:0] summed(input logic [DataBits-1:0] sum, input int flit,
                                                 input logic [DataBits-1:0] data);
    summed = flit == 0 ? data >> ReplacedBits : (sum << 1) + sum + data;
  endfunction

  task automatic receive(input int sink);
    int lane, packet;
    logic [DataBits-1:0] sum;
    lane = sink * Vcs + 32'(vc_i[sink*VcBits+:VcBits]);
    sums[lane] = summed(sums[lane], taken_flits[lane], data_i[sink*DataBits+:DataBits]);
    taken_flits[lane] = taken_flits[lane] + 1;
    if (last_i[sink]) begin
      packet = expected[sink];
      while (packet != 0 && due[packet] != cycle_i) packet = next_due[packet];
      if (packet == 0)
        $fatal(1, "FAIL: cycle %0d: the model has no packet at output %0d", cycle_i, sink);
      sum = '0;
      for (int flit = 0; flit < lengths[packet]; flit++)
        sum = summed(sum, flit, data_of(packet, flit));
      if (sum !== sums[lane] || taken_flits[lane] != lengths[packet]) begin
        $fatal(1, "FAIL: cycle %0d: output %0d has other flits than packet %0d", cycle_i, sink,
            packet);
      end
      taken_flits[lane] = 0;
      arrived++;
    end
  endtask

  task automatic send(input int source);
    int packet;
    if (cycle_i >= 0 && valid_o[source] && ready_i[source]) begin
      sent_flits[source] = last_o[source] ? 0 : sent_flits[source] + 1;
      if (last_o[source]) sending[source] = next_sent[sending[source]];
    end
    packet = sending[source];
    valid_o[source] <= packet != 0 && made[packet] <= cycle_i + 1;
    last_o[source] <= sent_flits[source] + 1 == lengths[packet];
    data_o[source*DataBits+:DataBits] <= data_of(packet, sent_flits[source]);
    dest_o[source*NodeBits+:NodeBits] <= NodeBits'(dests[packet]);
    kind_o[source*3+:3] <= 3'(kinds[packet]);
    flits_o[source*LengthBits+:LengthBits] <= LengthBits'(lengths[packet]);
    cycle_o[source*16+:16] <= 16'(made[packet]);
  endtask

  always @(posedge clk_i) begin
    for (int sink = 0; sink < Sinks; sink++) if (cycle_i >= 0 &&
        valid_i[sink] !== 1'b0) receive(sink);
    for (int source = 0; source < Sources; source++) send(source);
  end

endmodule
