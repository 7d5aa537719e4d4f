using System.Net;
using CupsBrowsed.Daemon.Discovery.DnsSd.Mdns;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Discovery.DnsSd.WideArea;
using CupsBrowsed.Daemon.Timing;
using CupsBrowsed.NameLookup;
using Microsoft.Extensions.Time.Testing;
using static CupsBrowsed.UnitTests.Discovery.DnsSd.Wire;

namespace CupsBrowsed.UnitTests.Discovery.DnsSd;

public class WideAreaTests
{
    private static readonly Question Host = new(0, Name("laser.site.example"), DnsType.A);

    [Test]
    public void A_reply_counts_only_with_our_id_and_our_question()
    {
        var reply = Reply(code: 0, [Address("10.0.0.9", "laser.site.example")]);

        using var scope = Assert.EnterMultipleScope();
        Assert.That(UnicastMessages.IsReplyTo(reply, 7, Host), Is.True);
        Assert.That(UnicastMessages.IsReplyTo(reply, 8, Host), Is.False);
        Assert.That(UnicastMessages.IsReplyTo(reply, 7, Host with { Type = DnsType.Aaaa }), Is.False);
        Assert.That(UnicastMessages.IsReplyTo(reply, 7, Host with { Name = Name("other.example") }), Is.False);
        Assert.That(UnicastMessages.IsReplyTo(UnicastMessages.Query(7, Host, extended: true), 7, Host), Is.False);
    }

    [Test]
    public void No_such_name_is_an_answer_and_an_error_or_a_damaged_reply_is_none()
    {
        var authority = Record(Bytes(Name("site.example")), (DnsType)6, 45, new byte[22]);
        var whole = Reply(code: 0, [Address("10.0.0.9", ttl: 60), Address("10.0.0.8", ttl: 30)]);
        var absent = UnicastMessages.Read(Reply(code: 3, [], authority), DnsType.A);

        using var scope = Assert.EnterMultipleScope();
        Assert.That((absent.Failure, absent.Lifetime?.TotalSeconds), Is.EqualTo(((string?)null, 45.0)));
        Assert.That(UnicastMessages.Read(whole, DnsType.A).Lifetime?.TotalSeconds, Is.EqualTo(30));
        Assert.That(UnicastMessages.Read(Reply(code: 2, []), DnsType.A).Failure, Is.Not.Null);
        Assert.That(UnicastMessages.Read(whole.AsSpan(..^1), DnsType.A).Failure, Is.Not.Null);
    }

    [Test]
    public void No_damage_to_a_reply_throws()
    {
        var random = new Random(15);
        var sound = Reply(code: 0, Printer(Instance("Laser")));
        for (var round = 0; round < 5000; round++)
        {
            var packet = sound[..random.Next(sound.Length + 1)];
            for (var flips = packet.Length == 0 ? 0 : random.Next(4); flips > 0; flips--)
            {
                packet[random.Next(packet.Length)] = (byte)random.Next(256);
            }

            if (UnicastMessages.IsReplyTo(packet, 7, Host))
            {
                Assert.That(UnicastMessages.Read(packet, DnsType.A).Answers, Has.Length.AtMost(4));
            }
        }
    }

    [Test]
    public void The_resolvers_are_read_as_the_C_library_reads_them()
    {
        var read = ResolverConfiguration.Parse(
            "# note\ndomain old.example\nnameserver 10.0.0.1 # ours\nnameserver\tfd00::1\r\n"
                + "nameserver x\nsearch a.example b.example.\n"
        );

        using var scope = Assert.EnterMultipleScope();
        Assert.That(read.Servers.Select(server => $"{server}"), Is.EqualTo(["10.0.0.1", "fd00::1"]));
        Assert.That(read.SearchDomains.Select(domain => $"{domain}"), Is.EqualTo(["a.example", "b.example"]));
        Assert.That(ResolverConfiguration.Parse("").Servers, Is.EqualTo([IPAddress.Loopback]));
    }

    [TestCase(0, 5)]
    [TestCase(120, 120)]
    [TestCase(86400, 4500)]
    public void A_question_is_asked_again_when_its_answer_runs_out(int lifetime, int seconds)
    {
        var querier = new SteppedQuerier { Reply = Addresses(1, lifetime) };

        Assert.That(querier.Ask().TotalSeconds, Is.EqualTo(seconds));
    }

    [Test]
    public void Records_outlast_a_short_outage_of_the_name_servers_and_not_a_long_one()
    {
        var querier = new SteppedQuerier { Reply = Addresses(1, lifetime: 60) };
        querier.Ask();
        querier.Reply = DnsReply.Failed("silent");

        while (querier.Present.Count > 0 && querier.Elapsed < TimeSpan.FromHours(1))
        {
            querier.Ask();
        }

        Assert.That(querier.Elapsed.TotalSeconds, Is.InRange(360, 420));
    }

    [Test]
    public void A_name_has_no_more_records_than_by_multicast()
    {
        var querier = new SteppedQuerier { Reply = Addresses(200, lifetime: 60) };
        querier.Ask();

        Assert.That(querier.Present, Has.Count.EqualTo(RecordCache.MaxRecordsPerName));
    }

    private static DnsReply Addresses(int count, int lifetime) =>
        new(
            [.. Enumerable.Range(1, count).Select(last => new RecordData([10, 0, 0, (byte)last], DnsName.Root))],
            TimeSpan.FromSeconds(lifetime)
        );

    private static byte[] Reply(int code, byte[][] answers, params byte[][] authorities)
    {
        var query = UnicastMessages.Query(7, Host, extended: false);
        (query[2], query[3], query[7], query[9]) = (0x81, (byte)code, (byte)answers.Length, (byte)authorities.Length);
        return [.. query, .. answers.Concat(authorities).SelectMany(record => record)];
    }

    /// <summary>A querier with one question, on a clock that jumps to its next query.</summary>
    private sealed class SteppedQuerier : IRecordListener
    {
        private readonly FakeTimeProvider clock = new();
        private readonly EventLoop loop;
        private readonly UnicastQuerier querier;
        private TimeSpan due;

        public SteppedQuerier()
        {
            loop = new(clock);
            var context = new UnicastContext(
                (_, _) => Task.FromResult(Reply),
                loop,
                TimeSpan.FromMinutes(1),
                TimeSpan.FromMinutes(5),
                default
            );
            querier = new UnicastQuerier(DnsName.Root, this, context);
            querier.Watch(Host);
        }

        public DnsReply Reply { get; set; } = new([], null);

        public HashSet<RecordData> Present { get; } = [];

        public TimeSpan Elapsed => loop.Now;

        /// <summary>Tells how long the querier then rests.</summary>
        public TimeSpan Ask()
        {
            clock.Advance(due - loop.Now);
            querier.Step(loop.Now);
            loop.RunPosted();
            due = querier.Step(loop.Now)!.Value;
            return due - loop.Now;
        }

        public void Apply(RecordChange change) =>
            _ = change.IsPresent ? Present.Add(change.Data) : Present.Remove(change.Data);

        public TimeSpan? Settle(IRecordSource source, TimeSpan now) => null;
    }
}
