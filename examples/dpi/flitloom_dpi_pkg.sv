// Flitloom's model of a network, for a SystemVerilog testbench. docs/dpi.md explains it.
package flitloom_dpi_pkg;

  // A call that fails returns null or -1, and flitloom_dpi_error() then says why.
  import "DPI-C" function string flitloom_dpi_error();
  import "DPI-C" function chandle flitloom_dpi_open(string file, string settings);
  import "DPI-C" function void flitloom_dpi_close(chandle handle);
  import "DPI-C" function string flitloom_dpi_notice(chandle handle, int unsigned index);
  import "DPI-C" function int flitloom_dpi_nodes(chandle handle);
  import "DPI-C" function int flitloom_dpi_can_send(
      chandle handle, int unsigned source, int unsigned bytes);
  import "DPI-C" function int flitloom_dpi_send(
      chandle handle, int unsigned source, int unsigned destination, int unsigned bytes,
      longint unsigned tag);
  import "DPI-C" function int flitloom_dpi_advance(chandle handle, int unsigned cycles);
  import "DPI-C" function int flitloom_dpi_receive(
      chandle handle, int unsigned node, output int unsigned source, output int unsigned bytes,
      output longint unsigned tag, output longint unsigned sent, output longint unsigned delivered);

  typedef struct packed {
    int unsigned     source;
    int unsigned     bytes;
    longint unsigned tag;
    longint unsigned sent;       // The cycle in which it was sent.
    longint unsigned delivered;  // The cycle in which its last flit arrived.
  } message_t;

  // Every mistake ends the simulation with Flitloom's message.
  class flitloom_network;
    local chandle handle;

    // The settings are words of the form KEY=VALUE, which override the file.
    function new(string file, string settings = "");
      handle = flitloom_dpi_open(file, settings);
      if (handle == null) fail();
      for (int unsigned index = 0; flitloom_dpi_notice(handle, index) != ""; index++) begin
        $display("flitloom: note: %s", flitloom_dpi_notice(handle, index));
      end
    endfunction

    function int nodes();
      return checked(flitloom_dpi_nodes(handle));
    endfunction

    function bit can_send(int unsigned source, int unsigned bytes);
      return checked(flitloom_dpi_can_send(handle, source, bytes)) == 1;
    endfunction

    function void send(int unsigned source, int unsigned destination, int unsigned bytes,
                       longint unsigned tag);
      if (flitloom_dpi_send(handle, source, destination, bytes, tag) < 0) fail();
    endfunction

    function void advance(int unsigned cycles = 1);
      if (flitloom_dpi_advance(handle, cycles) < 0) fail();
    endfunction

    // Takes the message that has waited longest at a node, and says whether there was one.
    function bit receive(int unsigned node, output message_t message);
      int unsigned source, bytes;
      longint unsigned tag, sent, delivered;
      int found = checked(flitloom_dpi_receive(handle, node, source, bytes, tag, sent, delivered));
      message = '{source, bytes, tag, sent, delivered};
      return found == 1;
    endfunction

    function void close();
      flitloom_dpi_close(handle);
      handle = null;
    endfunction

    local function int checked(int result);
      if (result < 0) fail();
      return result;
    endfunction

    local function void fail();
      $fatal(1, "flitloom: %s", flitloom_dpi_error());
    endfunction
  endclass

endpackage
