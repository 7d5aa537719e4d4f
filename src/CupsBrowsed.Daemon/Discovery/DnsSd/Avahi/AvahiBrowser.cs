using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Platform.Bus;
using CupsBrowsed.Daemon.Timing;
using Tmds.DBus.Protocol;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.Avahi;

/// <summary>
/// Gets records from Avahi. Its record browsers report every address and every change at once,
/// where its service resolvers give one address, and a change only after the old record has expired.
/// </summary>
internal sealed class AvahiBrowser : IRecordSource
{
    /// <summary>The system bus allows a connection 128.</summary>
    private const int MaxCallsUnderWay = 32;

    private const int CallsOfAFewPrinters = 8;

    /// <summary>Avahi allows a connection 1,024, and a printer needs four to six; so a crowd is spread over several.</summary>
    private const int ObjectsPerClient = 1000;

    /// <summary>The system bus allows a user 256.</summary>
    private const int MaxClients = 48;

    private static readonly TimeSpan GreetingTimeout = TimeSpan.FromSeconds(5);

    private readonly Func<AvahiClient> connect;
    private readonly EventLoop loop;
    private readonly IRecordListener listener;
    private readonly List<Account> accounts = [];
    private readonly Dictionary<Question, Subscription> subscriptions = [];

    // Addresses come before new services, so that the first of a crowd are usable while the rest are still resolved.
    private readonly Queue<Subscription> urgent = [];
    private readonly Queue<Subscription> waiting = [];
    private int callsUnderWay;

    private AvahiBrowser(Func<AvahiClient> connect, EventLoop loop, IRecordListener listener) =>
        (this.connect, this.loop, this.listener) = (connect, loop, listener);

    public DnsName Domain { get; private set; } = DnsName.Local;

    /// <summary>Runs until it is stopped, or fails.</summary>
    /// <exception cref="DBusExceptionBase">Avahi went away, or refuses.</exception>
    public static async Task RunAsync(
        SystemBus bus,
        string owner,
        IRecordListener listener,
        EventLoop loop,
        TimeProvider time,
        CancellationToken stop
    )
    {
        var browser = new AvahiBrowser(
            () => new AvahiClient(bus, owner, error => loop.Post(() => throw error)),
            loop,
            listener
        );
        try
        {
            var domain = await browser.AccountWithRoom().Client.GetDomainAsync().WaitAsync(GreetingTimeout, time, stop);
            browser.Domain = DnsName.Parse(domain) ?? DnsName.Local;
            await loop.RunAsync(browser.Step, stop);
        }
        catch (TimeoutException)
        {
            throw new DBusConnectFailedException("it does not answer");
        }
        finally
        {
            browser.accounts.ForEach(account => account.Client.Dispose());
        }
    }

    public void Watch(Question question) =>
        (question.Type is DnsType.A or DnsType.Aaaa ? urgent : waiting).Enqueue(
            subscriptions[question] = new Subscription(question)
        );

    public void Unwatch(Question question)
    {
        if (subscriptions.Remove(question, out var subscription))
        {
            subscription.IsWanted = false;
            if (subscription.Path is not null)
            {
                urgent.Enqueue(subscription);
            }
        }
    }

    private TimeSpan? Step(TimeSpan now)
    {
        var due = listener.Settle(this, now);
        while (callsUnderWay < MaxCallsUnderWay && (urgent.TryDequeue(out var next) || waiting.TryDequeue(out next)))
        {
            if (next.IsWanted)
            {
                Start(next);
            }
            else if (next is { Account: { } account, Path: { } path })
            {
                Call(account.Client.FreeAsync(path), () => account.Room++);
            }
        }

        return due;
    }

    private void Start(Subscription subscription)
    {
        var account = AccountWithRoom();
        account.Room--;
        var browsing = TryBrowseAsync(account.Client, subscription);
        Call(browsing, () =>
        {
            if (browsing.Result is { Path: { } path })
            {
                (subscription.Account, subscription.Path) = (account, path);
                if (!subscription.IsWanted)
                {
                    urgent.Enqueue(subscription);
                }
            }
            else if (browsing.Result.IsFull)
            {
                // The administrator has set a lower limit than the stock one.
                account.Room = 0;
                urgent.Enqueue(subscription);
            }
            else
            {
                account.Room++;
            }
        });
    }

    private async Task<Outcome> TryBrowseAsync(AvahiClient client, Subscription subscription)
    {
        try
        {
            // In a crowd it is the bus that everything waits for.
            var atOnce = callsUnderWay < CallsOfAFewPrinters;
            return new Outcome(
                await client.BrowseAsync(subscription.Question, atOnce, change =>
                    loop.Post(() => Apply(subscription, change))
                )
            );
        }
        catch (DBusErrorReplyException error) when (error.ErrorName == AvahiClient.BusName + ".TooManyObjectsError")
        {
            return new Outcome(null, IsFull: true);
        }
        catch (DBusErrorReplyException error)
            when (error.ErrorName.StartsWith(AvahiClient.BusName + ".Invalid", StringComparison.Ordinal))
        {
            // A name that Avahi will not ask for stays unanswered, which affects its own printer alone.
            return new Outcome(null);
        }
    }

    private void Apply(Subscription subscription, RecordChange change)
    {
        if (subscription.IsWanted)
        {
            listener.Apply(change);
        }
    }

    private void Call(Task call, Action then)
    {
        callsUnderWay++;
        loop.After(call, () =>
        {
            callsUnderWay--;
            then();
        });
    }

    private Account AccountWithRoom()
    {
        if (accounts.Find(account => account.Room > 0) is { } open)
        {
            return open;
        }

        accounts.Add(
            accounts.Count < MaxClients
                ? new Account(connect())
                : throw new DBusConnectFailedException("there are more printers than it will follow for one program")
        );
        return accounts[^1];
    }

    private sealed record Outcome(string? Path, bool IsFull = false);

    private sealed record Account(AvahiClient Client)
    {
        public int Room { get; set; } = ObjectsPerClient;
    }

    private sealed record Subscription(Question Question)
    {
        public bool IsWanted { get; set; } = true;

        public Account? Account { get; set; }

        public string? Path { get; set; }
    }
}
