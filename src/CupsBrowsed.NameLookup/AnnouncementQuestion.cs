using System.Net;
using System.Net.Sockets;
using System.Text;
using CupsBrowsed.Printing;

namespace CupsBrowsed.NameLookup;

/// <summary>
/// The backend's question whether a member has just announced an address. It is for a printer that answers no question
/// itself, and only a running daemon can know.
/// </summary>
/// <param name="Member">Its id.</param>
/// <param name="Address">Where the document would go.</param>
internal sealed record AnnouncementQuestion(string Member, IPAddress Address)
{
    public const string Yes = "yes";

    private const string Verb = "announced";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    public static AnnouncementQuestion? Parse(string line) =>
        line.Split(' ', 3) is [Verb, var text, var member] && IPAddress.TryParse(text, out var address)
            ? new AnnouncementQuestion(member, address)
            : null;

    /// <summary>False also where no daemon answers.</summary>
    public async Task<bool> AskAsync(TimeProvider time, CancellationToken cancel)
    {
        using var timeout = new CancellationTokenSource(Patience, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, timeout.Token);
        foreach (var folder in DaemonHint.Folders)
        {
            try
            {
                return await AskAtAsync(Path.Combine(folder, DaemonHint.SocketName), either.Token);
            }
            catch (Exception error) when (error is SocketException or IOException or OperationCanceledException)
            {
                cancel.ThrowIfCancellationRequested();
            }
        }

        return false;
    }

    private async Task<bool> AskAtAsync(string path, CancellationToken cancel)
    {
        using var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        await socket.ConnectAsync(new UnixDomainSocketEndPoint(path), cancel);
        await socket.SendAsync(Encoding.UTF8.GetBytes($"{Verb} {Address} {SafeText.Line(Member, 400)}\n"), cancel);
        using var reply = new StreamReader(new NetworkStream(socket));
        return await reply.ReadLineAsync(cancel) == Yes;
    }
}
