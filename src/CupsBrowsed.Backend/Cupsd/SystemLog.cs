using System.Net.Sockets;
using System.Text;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Cupsd;

/// <summary>The journal or syslog, for what happens when cupsd no longer listens.</summary>
internal sealed class SystemLog(string socketPath = "/dev/log")
{
    private const int PrinterFacility = 6 << 3;
    private const int Warning = 4;
    private const int Notice = 5;

    public void Write(string text, bool isTrouble)
    {
        try
        {
            using var socket = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified)
            {
                SendTimeout = 2000,
            };
            var priority = PrinterFacility | (isTrouble ? Warning : Notice);
            var line = $"<{priority}>implicitclass[{Environment.ProcessId}]: {SafeText.Line(text)}";
            socket.SendTo(Encoding.UTF8.GetBytes(line), new UnixDomainSocketEndPoint(socketPath));
        }
        catch (SocketException)
        {
            // A container may have no system log; the line still reaches cupsd's with the next job.
        }
    }
}
