using System.Net;
using System.Net.Sockets;
using System.Text;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Transports;

/// <summary>The line printer daemon protocol, RFC 1179.</summary>
/// <param name="endpoint">The server and its queue.</param>
/// <param name="number">The job's number there, from <see cref="NumberFor"/>.</param>
/// <param name="hostName">This machine's.</param>
/// <param name="clock">The time.</param>
internal sealed class LpdTransport(Endpoint endpoint, int number, string hostName, TimeProvider clock)
    : StreamTransport(endpoint, clock)
{
    private const char ReceiveJob = '\x02';
    private const char ReceiveControlFile = '\x02';
    private const char ReceiveDataFile = '\x03';

    private const int MaxHostLength = 31;
    private const int MaxUserBytes = 31;
    private const int MaxTitleBytes = 99;

    /// <summary>The RFC's eleven ports in turn, since the last job's is in TIME-WAIT; then other reserved ones.</summary>
    private IEnumerable<int> SourcePorts =>
        Enumerable.Range(number % 11, 11).Select(turn => 721 + (turn % 11)).Concat(Enumerable.Range(732, 1024 - 732));

    private string Host =>
        string.Concat(hostName.Where(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '.').Take(MaxHostLength))
            is { Length: > 0 } host
            ? host
            : "localhost";

    /// <summary>A server knows a job by three digits. The step keeps a job's documents clear of the jobs that follow.</summary>
    public static int NumberFor(int jobId, int ordinal) => (int)((jobId + (337L * ordinal)) % 1000);

    internal byte[] ControlFile(OutgoingDocument document)
    {
        var title = SafeText.Line(document.Title, MaxTitleBytes);
        return Encoding.UTF8.GetBytes(
            $"H{Host}\nP{SafeText.Line(document.User, MaxUserBytes)}\nJ{title}\nl{FileName('d')}\nU{FileName('d')}\nN{title}\n"
        );
    }

    /// <summary>Takes a reserved source port if the process may, since some servers demand one.</summary>
    protected override void Prepare(Socket socket)
    {
        foreach (var port in SourcePorts)
        {
            try
            {
                socket.Bind(
                    new IPEndPoint(
                        socket.AddressFamily == AddressFamily.InterNetworkV6 ? IPAddress.IPv6Any : IPAddress.Any,
                        port
                    )
                );
                return;
            }
            catch (SocketException error)
                when (error.SocketErrorCode is SocketError.AddressAlreadyInUse or SocketError.AccessDenied)
            {
                if (error.SocketErrorCode == SocketError.AccessDenied)
                {
                    return;
                }
            }
        }
    }

    protected override async Task GreetAsync(Socket socket, CancellationToken cancel)
    {
        // White space would end the operand.
        var queue = SafeText.Line(Endpoint.Resource, 255).Replace(' ', '_');
        await CommandAsync(socket, $"{ReceiveJob}{(queue.Length > 0 ? queue : "lp")}\n", "is rejecting jobs", cancel);
    }

    protected override async Task TransferAsync(
        Socket socket,
        OutgoingDocument document,
        Action<PrinterFact> report,
        CancellationToken cancel
    )
    {
        // The data comes last, so that its acknowledgement confirms the job.
        var control = ControlFile(document);
        await CommandAsync(
            socket,
            $"{ReceiveControlFile}{control.Length} {FileName('c')}\n",
            "is rejecting jobs",
            cancel
        );
        await socket.SendAsync(control, cancel);
        await CommandAsync(socket, "\0", "is rejecting jobs", cancel);

        await CommandAsync(
            socket,
            $"{ReceiveDataFile}{document.Data.Length} {FileName('d')}\n",
            "has no room for the job",
            cancel
        );
        await SendDocumentAsync(socket, document, report, cancel);
        await CommandAsync(socket, "\0", "did not take the job", cancel);

        // Servers start printing when the connection is closed in good order.
        socket.LingerState = new LingerOption(false, 0);
    }

    private static async Task CommandAsync(Socket socket, string command, string refusal, CancellationToken cancel)
    {
        await socket.SendAsync(Encoding.UTF8.GetBytes(command), cancel);
        var answer = new byte[1];
        if (await socket.ReceiveAsync(answer, cancel) == 0)
        {
            throw new SocketException((int)SocketError.ConnectionReset);
        }

        if (answer[0] != 0)
        {
            throw new RefusedException($"{refusal} (LPD status {answer[0]})");
        }
    }

    private string FileName(char kind) => $"{kind}fA{number:000}{Host}";
}
