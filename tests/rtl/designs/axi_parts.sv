// Small designs with AXI ports, each in another style of pins.
package parts;
  typedef struct packed {
    logic [1:0]  id;
    logic [15:0] addr;
    logic [7:0]  len;
    logic [2:0]  size;
    logic [1:0]  burst;
  } ar_t;
  typedef struct packed {
    ar_t  ar;
    logic ar_valid, r_ready;
  } request_t;
  typedef struct packed {
    logic [1:0]  id;
    logic [63:0] data;
    logic [1:0]  resp;
    logic        last;
  } r_t;
  typedef struct packed {
    r_t   r;
    logic r_valid, ar_ready;
  } response_t;
endpackage

// It reads each beat of a burst of 64 bits as two words of AXI4-Lite, and subtracts 0x4000.
module read_bridge (
    input logic clk_i, rst_ni,
    input parts::request_t slv_req_i, output parts::response_t slv_rsp_o,
    output logic M_ARVALID, M_RREADY, input logic M_ARREADY, M_RVALID,
    output logic [11:0] M_ARADDR, input logic [31:0] M_RDATA, input logic [1:0] M_RRESP
);
  parts::ar_t ar;
  parts::r_t r;
  logic busy, high, answers;
  logic [7:0] done;
  logic [15:0] next, wrapped;

  assign next = ar.addr + (16'd1 << ar.size);
  assign wrapped = ((16'(ar.len) + 1) << ar.size) - 1;
  assign M_ARADDR = {ar.addr[11:3], high, 2'b00};
  assign M_RREADY = 1;
  assign slv_rsp_o = {r, answers, !busy};

  always_ff @(posedge clk_i or negedge rst_ni)
    if (!rst_ni) {busy, high, answers, M_ARVALID} <= '0;
    else begin
      if (M_ARREADY) M_ARVALID <= 0;
      if (!busy && slv_req_i.ar_valid) {ar, busy, done, M_ARVALID} <= {slv_req_i.ar, 1'b1, 8'd0, 1'b1};
      if (M_RVALID) begin
        r <= {ar.id, M_RDATA, r.data[63:32], M_RRESP, done == ar.len};
        {high, answers, M_ARVALID} <= {!high, high, !high};
      end
      if (answers && slv_req_i.r_ready) begin
        {answers, busy, M_ARVALID, done} <= {1'b0, !r.last, !r.last, done + 8'd1};
        ar.addr <= ar.burst == 0 ? ar.addr : ar.burst == 1 ? next : ar.addr & ~wrapped | next & wrapped;
      end
    end
endmodule

// Two streams take turns packet by packet, and cross into another clock one beat at a time.
module stream_merger (
    input logic s_clk, m_clk, s_rst, m_rst,
    input logic s0_axis_tvalid, s0_axis_tlast, s1_axis_tvalid, s1_axis_tlast, m_axis_tready,
    output logic s0_axis_tready, s1_axis_tready, m_axis_tvalid, m_axis_tlast,
    input logic [23:0] s0_axis_tdata, s1_axis_tdata, output logic [23:0] m_axis_tdata,
    input logic [2:0] s0_axis_tkeep, s1_axis_tkeep, output logic [2:0] m_axis_tkeep
);
  logic second, within_packet, sent, taken, valid, last, mixes;
  logic [1:0] sent_seen, taken_seen;

  initial mixes = $test$plusargs("mixes");
  assign valid = second ? s1_axis_tvalid : s0_axis_tvalid;
  assign last = second ? s1_axis_tlast : s0_axis_tlast;
  assign {s1_axis_tready, s0_axis_tready} = sent == taken_seen[1] ? 2'b01 << second : 2'b00;
  assign m_axis_tvalid = sent_seen[1] != taken;

  always_ff @(posedge s_clk) begin
    taken_seen <= {taken_seen[0], taken};
    if (valid && sent == taken_seen[1]) begin
      {m_axis_tdata, m_axis_tkeep} <= second ? {s1_axis_tdata, s1_axis_tkeep} : {s0_axis_tdata, s0_axis_tkeep};
      {m_axis_tlast, sent, within_packet, second} <= {last, !sent, !last, second ^ last};
    end else if (!valid && (!within_packet || mixes)) second <= !second;
    if (s_rst) {second, within_packet, sent, taken_seen} <= '0;
  end

  always_ff @(posedge m_clk) begin
    sent_seen <= {sent_seen[0], sent};
    if (m_axis_tvalid && m_axis_tready) taken <= !taken;
    if (m_rst) {sent_seen, taken} <= '0;
  end
endmodule

interface lite_bus;
  logic [31:0] aw_addr, ar_addr;
  logic [31:0] w_data, r_data;
  logic [3:0] w_strb;
  logic aw_valid, aw_ready, w_valid, w_ready, b_valid, b_ready, ar_valid, ar_ready, r_valid, r_ready;
  modport target(input aw_addr, ar_addr, w_data, w_strb, aw_valid, w_valid, b_ready, ar_valid, r_ready,
                 output r_data, aw_ready, w_ready, b_valid, ar_ready, r_valid);
endinterface

// A memory of 1 MiB and AXI4-Lite behind an interface.
module lite_memory (input logic clk, rst, lite_bus.target bus);
  logic [31:0] words[2**18];
  logic forgets, aliases;

  initial {forgets, aliases} = {$test$plusargs("forgets") != 0, $test$plusargs("aliases") != 0};
  function automatic logic [17:0] index(logic [31:0] address);
    return {address[19] && !aliases, address[18:2]};
  endfunction

  assign bus.aw_ready = bus.aw_valid && bus.w_valid && !bus.b_valid;
  assign bus.w_ready = bus.aw_ready;
  assign bus.ar_ready = !bus.r_valid;

  always_ff @(posedge clk) begin
    if (bus.b_ready) bus.b_valid <= 0;
    if (bus.r_ready) bus.r_valid <= 0;
    if (bus.aw_ready) bus.b_valid <= 1;
    for (int lane = 0; lane < 4; lane++)
      if (bus.aw_ready && bus.w_strb[lane] && !(forgets && bus.aw_addr[7:2] == 37))
        words[index(bus.aw_addr)][8*lane+:8] <= bus.w_data[8*lane+:8];
    if (bus.ar_valid && bus.ar_ready) {bus.r_valid, bus.r_data} <= {1'b1, words[index(bus.ar_addr)]};
    if (rst) {bus.b_valid, bus.r_valid} <= '0;
  end
endmodule

// Wires between two ports of AXI4-Lite that only read, with one quirk that a plusarg chooses.
module lite_wires (
    input logic clk, rst,
    input logic s_arvalid, s_rready, m_arready, m_rvalid,
    output logic s_arready, s_rvalid, m_arvalid, m_rready,
    input logic [15:0] s_araddr, output logic [15:0] m_araddr,
    input logic [7:0] m_rdata, output logic [7:0] s_rdata,
    input logic [1:0] m_rresp, output logic [1:0] s_rresp
);
  logic repeats, halves, is_second, drops;

  initial {repeats, halves} = {$test$plusargs("repeats") != 0, $test$plusargs("halves") != 0};
  assign {m_arvalid, m_araddr, s_rdata} = {s_arvalid, s_araddr, m_rdata};
  assign s_arready = m_arready && (is_second || !repeats);
  assign s_rvalid = m_rvalid && (drops || !repeats);
  assign m_rready = s_rready || (!drops && repeats);
  assign s_rresp = m_rresp & {1'b1, !halves};

  always_ff @(posedge clk) begin
    if (m_arvalid && m_arready) is_second <= !is_second;
    if (m_rvalid && m_rready) drops <= !drops;
    if (rst) {is_second, drops} <= '0;
  end
endmodule

// It accepts a beat one cycle after it has passed it on.
module late_stream (
    input logic clk, rst, s_tvalid, s_tlast, s_tuser, m_tready,
    output logic s_tready, m_tvalid, m_tlast, m_tuser,
    input logic [15:0] s_tdata, output logic [15:0] m_tdata
);
  logic shifts, earlier_user;

  initial shifts = $test$plusargs("shifts");
  assign {m_tvalid, m_tlast, m_tdata} = {s_tvalid && !s_tready, s_tlast, s_tdata};
  assign m_tuser = shifts && s_tlast ? earlier_user : s_tuser;

  always_ff @(posedge clk) begin
    s_tready <= !rst && m_tvalid && m_tready;
    if (s_tready) earlier_user <= s_tuser;
  end
endmodule
