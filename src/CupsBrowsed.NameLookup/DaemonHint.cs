using System.Net.Sockets;
using System.Text;
using CupsBrowsed.Printing;

namespace CupsBrowsed.NameLookup;

internal enum DaemonHintKind
{
    /// <summary>The subject is a host that was not at its addresses.</summary>
    Unreachable,

    /// <summary>The subject is the id of a member at whose address another key or identity was shown.</summary>
    OtherAnswer,
}

/// <summary>The backend's word that a printer is worth a fresh look. It gets no reply, and no job depends on it.</summary>
internal sealed record DaemonHint(DaemonHintKind Kind, string Subject)
{
    /// <summary>The daemon's socket that is open to every local user.</summary>
    public const string SocketName = "status.sock";

    private const string Unreachable = "unreachable ";
    private const string OtherAnswer = "other-answer ";

    /// <summary>Of the daemon's sockets. The second is for one that was started without the right to make the first.</summary>
    public static ImmutableArray<string> Folders { get; } = ["/run/cups-browsed", StateDirectory.Default];

    public static DaemonHint? Parse(string line) =>
        line switch
        {
            _ when line.StartsWith(Unreachable, StringComparison.Ordinal) => new(
                DaemonHintKind.Unreachable,
                line[Unreachable.Length..]
            ),
            _ when line.StartsWith(OtherAnswer, StringComparison.Ordinal) => new(
                DaemonHintKind.OtherAnswer,
                line[OtherAnswer.Length..]
            ),
            _ => null,
        };

    /// <summary>Never waits, not even for a daemon that is frozen.</summary>
    public void Send()
    {
        var line =
            (Kind == DaemonHintKind.Unreachable ? Unreachable : OtherAnswer) + SafeText.Line(Subject, 480) + "\n";
        foreach (var folder in Folders)
        {
            try
            {
                using var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
                socket.Blocking = false;
                socket.Connect(new UnixDomainSocketEndPoint(Path.Combine(folder, SocketName)));
                socket.Send(Encoding.UTF8.GetBytes(line));
                return;
            }
            catch (SocketException)
            {
                // No daemon listens here.
            }
        }
    }
}
