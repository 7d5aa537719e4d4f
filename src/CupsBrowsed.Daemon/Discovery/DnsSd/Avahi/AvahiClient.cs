using System.Collections.Concurrent;
using System.Net.Sockets;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Platform.Bus;
using Tmds.DBus.Protocol;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.Avahi;

/// <summary>
/// One connection to one run of Avahi. It is addressed by its unique name, which cannot activate it,
/// and closing the connection frees every object that was made on it.
/// </summary>
internal sealed class AvahiClient : IDisposable
{
    public const string BusName = "org.freedesktop.Avahi";

    private const string Server = BusName + ".Server";
    private const string Server2 = BusName + ".Server2";
    private const string RecordBrowser = BusName + ".RecordBrowser";

    private readonly string owner;
    private readonly Action<Exception> failed;
    private readonly CancellationTokenSource disposed = new();
    private readonly Task<DBusConnection> connecting;
    private readonly ConcurrentDictionary<string, Browser> browsers = [];
    private bool lacksServer2;

    /// <param name="bus">Gives the connection.</param>
    /// <param name="owner">Avahi's unique name.</param>
    /// <param name="failed">Is told, on any thread, that the connection or a browser has stopped working.</param>
    public AvahiClient(SystemBus bus, string owner, Action<Exception> failed)
    {
        (this.owner, this.failed) = (owner, failed);
        connecting = ConnectAsync(bus, disposed.Token);
    }

    public async Task<string> GetDomainAsync()
    {
        var connection = await connecting;
        return await connection.CallMethodAsync(Call(connection, "/", Server, "GetDomainName"), (reply, _) =>
            reply.GetBodyReader().ReadString()
        );
    }

    /// <summary>Starts a record browser, whose changes are handled on the connection's thread.</summary>
    /// <param name="question">What to browse for.</param>
    /// <param name="atOnce">Whether to spend a second call on saving 10 ms.</param>
    /// <param name="handle">Is told of each record that comes or goes.</param>
    /// <returns>Its path, for <see cref="FreeAsync"/>.</returns>
    public async Task<string> BrowseAsync(Question question, bool atOnce, Action<RecordChange> handle)
    {
        var connection = await connecting;
        if (atOnce && !lacksServer2)
        {
            try
            {
                // Avahi 0.8 waits 10 ms before it starts a browser that was made in one step.
                var path = await CreateAsync(Server2, "RecordBrowserPrepare");
                await connection.CallMethodAsync(Call(connection, path, RecordBrowser, "Start"));
                return path;
            }
            catch (DBusErrorReplyException error)
                when (error.ErrorName
                        is "org.freedesktop.DBus.Error.UnknownMethod"
                            or "org.freedesktop.DBus.Error.AccessDenied"
                )
            {
                // Avahi 0.7, or a policy that was written for it.
                lacksServer2 = true;
            }
        }

        return await CreateAsync(Server, "RecordBrowserNew");

        // The path is noted while the reply is read, since the browser's first signal can be the very next message.
        Task<string> CreateAsync(string server, string method) =>
            connection.CallMethodAsync(BrowseCall(connection, server, method, question), (reply, _) =>
            {
                var path = reply.GetBodyReader().ReadObjectPathAsString();
                browsers[path] = new Browser(question, handle);
                return path;
            });
    }

    public async Task FreeAsync(string path)
    {
        var connection = await connecting;
        browsers.TryRemove(path, out _);
        await connection.CallMethodAsync(Call(connection, path, RecordBrowser, "Free"));
    }

    public void Dispose() => disposed.Cancel();

    private async Task<DBusConnection> ConnectAsync(SystemBus bus, CancellationToken closed)
    {
        var connection = await bus.OpenAsync(closed);
        closed.Register(connection.Dispose);

        // Avahi addresses its signals to us, so the bus needs no match rule for them.
        await connection.AddMatchAsync(
            new MatchRule { Type = MessageType.Signal, Interface = RecordBrowser },
            (signal, _) => Dispatch(signal),
            (Notification<bool> notification) =>
            {
                if (notification.IsCompletion)
                {
                    failed(
                        new DBusConnectionClosedException(
                            "the connection to Avahi ended",
                            notification.CompletionReason
                        )
                    );
                }
            },
            emitOnCapturedContext: false,
            ObserverFlags.NoSubscribe | ObserverFlags.EmitOnConnectionFailed | ObserverFlags.EmitOnReaderFailed
        );
        return connection;
    }

    private bool Dispatch(Message signal)
    {
        // Any local user can address a signal to us.
        if (signal.SenderAsString != owner || !browsers.TryGetValue(signal.PathAsString ?? "", out var browser))
        {
            return false;
        }

        var body = signal.GetBodyReader();
        var member = signal.MemberAsString;
        if (member == "Failure")
        {
            failed(new DBusErrorReplyException(BusName + ".Failure", body.ReadString()));
        }
        else if (member is "ItemNew" or "ItemRemove")
        {
            var question = browser.Question with { Interface = body.ReadInt32() };
            var family = body.ReadInt32() == 0 ? AddressFamily.InterNetwork : AddressFamily.InterNetworkV6;
            body.ReadStringAsSpan();
            body.ReadUInt16();
            var type = (DnsType)body.ReadUInt16();
            var bytes = body.ReadArrayOfByte();
            if (type == question.Type && DnsReader.ReadData(type, bytes, 0, bytes.Length) is { } data)
            {
                browser.Handle(new RecordChange(question, family, data, IsPresent: member == "ItemNew"));
            }
        }

        return true;
    }

    private MessageBuffer Call(DBusConnection connection, string path, string @interface, string method)
    {
        using var writer = connection.GetMessageWriter();
        writer.WriteMethodCallHeader(owner, path, @interface, method, flags: MessageFlags.NoAutoStart);
        return writer.CreateMessage();
    }

    private MessageBuffer BrowseCall(DBusConnection connection, string server, string method, Question question)
    {
        const int BothFamilies = -1,
            Internet = 1,
            MulticastOnly = 2;
        using var writer = connection.GetMessageWriter();
        writer.WriteMethodCallHeader(owner, "/", server, method, "iisqqu", MessageFlags.NoAutoStart);
        writer.WriteInt32(question.Interface);
        writer.WriteInt32(BothFamilies);
        writer.WriteString(question.Name.ToEscaped());
        writer.WriteUInt16(Internet);
        writer.WriteUInt16((ushort)question.Type);
        writer.WriteUInt32(MulticastOnly);
        return writer.CreateMessage();
    }

    private sealed record Browser(Question Question, Action<RecordChange> Handle);
}
