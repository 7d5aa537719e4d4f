using System.Net.Sockets;
using System.Text;
using CupsBrowsed.Backend;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Time.Testing;

namespace CupsBrowsed.UnitTests.Backend;

public sealed class JobBookkeepingTests : IDisposable
{
    private readonly FakeTimeProvider clock = new();
    private readonly MemoryStream output = new();
    private string folder = null!;

    private CacheFolder Cache => new(_ => folder, _ => { });

    private string Lines => Encoding.UTF8.GetString(output.ToArray());

    [SetUp]
    public void MakeFolder()
    {
        folder = Directory.CreateTempSubdirectory().FullName;
        output.SetLength(0);
    }

    [TearDown]
    public void RemoveFolder() => Directory.Delete(folder, recursive: true);

    public void Dispose() => output.Dispose();

    [TestCase("implicitclass://laser%40north.local/", "laser@north.local")]
    [TestCase("implicitclass:laser", "laser")]
    [TestCase("implicitclass://", "fallback")]
    public void The_queue_is_named_by_the_device_uri(string uri, string queue) =>
        Assert.That(
            Invocation.Parse(["1", "", "", "0", ""], name => name == "DEVICE_URI" ? uri : "fallback"),
            Has.Property("Queue").EqualTo(queue).And.Property("Copies").EqualTo(1)
        );

    [TestCase("application/pdf", false, 3)]
    [TestCase("application/vnd.cups-postscript", false, 1)]
    [TestCase(null, true, 3)]
    [TestCase(null, false, 1)]
    public void Copies_that_cupsd_has_made_are_not_made_again(string? finalType, bool fromFile, int copies) =>
        Assert.That(
            Invocation
                .Parse(["1", "ann", "t", "3", "", .. fromFile ? ["/job"] : Array.Empty<string>()], name =>
                    name == "FINAL_CONTENT_TYPE" ? finalType : "pool"
                )
                .Copies,
            Is.EqualTo(copies)
        );

    [Test]
    public void The_turn_and_the_askers_outlive_a_job_but_damage_costs_only_them()
    {
        new QueueMemory(Cache, "Pool").RecordDelivery(1, "a");
        new QueueMemory(Cache, "pool").RecordChallenge(2, "b");
        var memory = new QueueMemory(Cache, "pool");
        Assert.That(
            new[] { memory.LastMember, memory.MemberOf(1), memory.MemberOf(2), memory.MemberOf(3) },
            Is.EqualTo(["a", "a", "b", null])
        );

        foreach (
            var damage in new[]
            {
                "{",
                "{\"version\": 1}",
                "{\"version\": 2}",
                "{\"version\": 1, \"lastJob\": 1, \"lastMember\": \"a\", \"challenges\": [null]}",
            }
        )
        {
            File.WriteAllText(Path.Combine(folder, "implicitclass", "pool.json"), damage);
            Assert.That(new QueueMemory(Cache, "pool").MemberOf(1), Is.Null, damage);
        }
    }

    [Test]
    public void Nothing_is_written_through_a_link_in_the_cache()
    {
        var elsewhere = Directory.CreateDirectory(Path.Combine(folder, "elsewhere"));
        Directory.CreateSymbolicLink(Path.Combine(folder, "implicitclass"), elsewhere.FullName);
        new QueueMemory(Cache, "pool").RecordDelivery(1, "a");
        Assert.That(elsewhere.GetFiles(), Is.Empty);
    }

    [Test]
    public void Each_handed_off_job_is_reported_once_even_if_its_follower_died()
    {
        var handOff = HandOff.Of(Samples.Job(), Samples.Member("Laser"), 5) with
        {
            Since = clock.GetUtcNow(),
            Follower = Environment.ProcessId,
        };
        HandOffs.Save(Cache, "pool.json+1.job", handOff with { JobId = 1 });
        HandOffs.Save(Cache, "pool.json+2.job", handOff with { JobId = 2, End = JobEnd.Untold("Laser") });
        HandOffs.Save(Cache, "pool.json+3.job", handOff with { JobId = 3, Follower = int.MaxValue });
        HandOffs.Save(Cache, "other.json+4.job", handOff with { JobId = 4, Follower = int.MaxValue });

        var handOffs = new HandOffs(Cache, "pool", new StatusChannel(output), clock);
        handOffs.ReportEndedNow();
        handOffs.ReportEndedNow();

        Assert.That(
            Lines.Split('\n')[..^1].Select(line => line[..line.IndexOf(" of ", StringComparison.Ordinal)]),
            Is.EquivalentTo(["NOTICE: Job 2", "WARNING: Job 3"])
        );
        Assert.That(Cache.List("*.job"), Is.EquivalentTo(["pool.json+1.job", "other.json+4.job"]));
    }

    [Test]
    public void The_system_log_gets_one_line_in_the_printing_facility()
    {
        var path = Path.Combine(folder, "log");
        using var journal = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
        journal.Bind(new UnixDomainSocketEndPoint(path));

        new SystemLog(path).Write("aborted\nforged", isTrouble: true);

        var buffer = new byte[256];
        Assert.That(
            Encoding.UTF8.GetString(buffer, 0, journal.Receive(buffer)),
            Is.EqualTo($"<52>implicitclass[{Environment.ProcessId}]: aborted forged")
        );
    }

    [Test]
    public void A_long_wait_keeps_restarting_the_time_limit_of_cupsd()
    {
        var status = new StatusChannel(output);
        using var roster = new Roster(
            Samples.Job(),
            new RouteSource(Path.Combine(folder, "none.json"), clock),
            new Prober("pool", "ann", null, clock),
            status,
            clock
        );
        roster.Refresh();
        var notice = new WaitNotice(status, clock);

        for (var second = 0; second < 100; second++)
        {
            notice.Show(roster);
            clock.Advance(TimeSpan.FromSeconds(1));
        }

        Assert.That(
            (Lines.AsSpan().Count("STATE: -connecting-to-device"), Lines.AsSpan().Count("NOTICE: Waiting")),
            Is.EqualTo((3, 1))
        );
    }

    [Test]
    public void A_member_that_may_have_printed_the_job_twice_gets_it_no_more()
    {
        var member = Samples.Member("Laser");
        var status = new StatusChannel(output);
        using var watch = new MemberWatch(member, new Prober("pool", "ann", null, clock), clock);
        var candidate = new Candidate(watch, new Verdict(member, [], false), new IppDelivery(status, clock), clock);
        void Fail(Exposure exposure, int times) =>
            Array.ForEach(new int[times], _ =>
                candidate.RecordFailure(new Attempt.Failed("broke", exposure), wasIdle: true)
            );

        Fail(Exposure.None, 1000);
        Fail(Exposure.Whole, 1);
        Assert.That(
            (candidate.Refusal, candidate.Standing.Condition),
            Is.EqualTo(((Attempt.Refused?)null, Condition.Unavailable))
        );
        clock.Advance(TimeSpan.FromSeconds(2));
        Assert.That(candidate.Standing.Condition, Is.EqualTo(Condition.Unknown), "it rests for two seconds at most");

        Fail(Exposure.Whole, 1);
        Assert.That(candidate.Refusal?.Exit, Is.EqualTo(BackendExit.Hold));
    }

    [Test]
    public void A_waiting_jobs_attributes_read_as_its_options()
    {
        var options = CupsOptions.Parse(
            WaitingJobs.OptionsOf([
                IppAttribute.Named("job-name", "a PageSize=A2"),
                IppAttribute.Enum("finishings", 4, 20),
                IppAttribute.Of("printer-resolution", new IppResolution(600, 600)),
                IppAttribute.Collection(
                    "media-col",
                    [
                        [IppAttribute.Keyword("media-type", "labels")],
                    ]
                ),
            ])
        );

        Assert.That(
            options.Select(option => $"{option.Key}={option.Value}"),
            Is.EqualTo([
                "finishings=4,20",
                "job-name=a PageSize=A2",
                "media-col={media-type=labels}",
                "printer-resolution=600x600dpi",
            ])
        );
    }
}
