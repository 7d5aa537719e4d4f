using System.Net;
using System.Threading.Channels;
using CupsBrowsed.Daemon.Discovery.DnsSd.Mdns;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Discovery.DnsSd.Services;
using CupsBrowsed.Daemon.Timing;
using CupsBrowsed.NameLookup;
using Microsoft.Extensions.Time.Testing;

namespace CupsBrowsed.UnitTests.Discovery.DnsSd;

public class UnicastHostsTests
{
    [Test]
    [CancelAfter(60_000)]
    public async Task Only_a_host_outside_the_domain_is_asked_of_the_system_until_it_is_known(
        CancellationToken deadline
    )
    {
        var time = new FakeTimeProvider();
        var loop = new EventLoop(time);
        var asked = new List<string>();
        var listener = new TwoHosts();
        using var hosts = new UnicastHosts(listener, Resolve, loop, time);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(deadline);
        var querier = new MdnsQuerier(hosts, new Random(1));
        var running = loop.RunAsync(now => hosts.Settle(querier, now), stop.Token);

        while (listener.Heard.Reader.Count == 0)
        {
            time.Advance(TimeSpan.FromSeconds(0.1));
            await Task.Delay(1, deadline);
        }

        await stop.CancelAsync();
        await running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Assert.That(
            (await listener.Heard.Reader.ReadAsync(deadline)).Data.ToAddress(2),
            Is.EqualTo(IPAddress.Parse("10.0.0.9"))
        );
        Assert.That(asked, Is.EqualTo(Enumerable.Repeat("print.example.org", 3)));

        Task<ImmutableArray<IPAddress>> Resolve(string host, CancellationToken cancel)
        {
            asked.Add(host);
            return Task.FromResult<ImmutableArray<IPAddress>>(asked.Count < 3 ? [] : [IPAddress.Parse("10.0.0.9")]);
        }
    }

    private sealed class TwoHosts : IRecordListener
    {
        private bool started;

        public Channel<RecordChange> Heard { get; } = Channel.CreateUnbounded<RecordChange>();

        public void Apply(RecordChange change) => Heard.Writer.TryWrite(change);

        public TimeSpan? Settle(IRecordSource source, TimeSpan now)
        {
            if (!started)
            {
                started = true;
                source.Watch(new Question(2, Wire.Name("laser.local"), DnsType.A));
                source.Watch(new Question(2, Wire.Name("print.example.org"), DnsType.A));
            }

            return null;
        }
    }
}
