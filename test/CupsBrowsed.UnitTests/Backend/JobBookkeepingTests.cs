using System.Net.Sockets;
using System.Text;
using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Health;
using CupsBrowsed.Backend.Jobs;
using CupsBrowsed.Backend.Routing;
using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Time.Testing;

namespace CupsBrowsed.UnitTests.Backend;

public sealed class JobBookkeepingTests
{
    private readonly FakeTimeProvider clock = new();
    private string folder = null!;

    private CacheFolder Cache => new(_ => folder, _ => { });

    [SetUp]
    public void MakeFolder()
    {
        folder = Directory.CreateTempSubdirectory().FullName;
    }

    [TearDown]
    public void RemoveFolder() => Directory.Delete(folder, recursive: true);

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
        new QueueCache(Cache, "Pool").RecordTurn(1, "a");
        new QueueCache(Cache, "pool").RecordChallenge(2, "b");
        var memory = new QueueCache(Cache, "pool");
        Assert.That(
            new[] { memory.LastMember, memory.AskerOf(1), memory.AskerOf(2), memory.AskerOf(3) },
            Is.EqualTo(["a", null, "b", null])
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
            Assert.That(new QueueCache(Cache, "pool").LastMember, Is.Null, damage);
        }
    }

    [Test]
    public void Nothing_is_written_through_a_link_in_the_cache()
    {
        var elsewhere = Directory.CreateDirectory(Path.Combine(folder, "elsewhere"));
        Directory.CreateSymbolicLink(Path.Combine(folder, "implicitclass"), elsewhere.FullName);
        new QueueCache(Cache, "pool").RecordTurn(1, "a");
        Assert.That(elsewhere.GetFiles(), Is.Empty);
    }

    [Test]
    public async Task A_record_is_read_back_up_to_a_torn_line_and_goes_on_after_it()
    {
        var start = new JobStart(new JobKey(1, "u", "ann", "pool", 0), "pool", 5, "cupsd", default);
        var target = new DeliveryTarget(Samples.Member("Laser"), "ann", "Report") { CanBeAsked = true };
        async Task<Phase[]> ChangeAsync(Func<Delivery, Delivery> change)
        {
            using var record = await DeliveryRecord.OpenAsync(Cache, "1.record", true, clock, CancellationToken.None);
            record.Replace(record.Stored ?? JobProgress.Begin(null, start, default).WithDocuments([10, 20]));
            var before = record.Progress.Documents.Select(one => one.Phase).ToArray();
            record.Update(job => job.Change(1, change));
            return before;
        }

        await ChangeAsync(one => one.Address(target).Apply(new PrinterFact.SendingEnds(), default));
        await File.AppendAllTextAsync(Path.Combine(folder, "implicitclass", "1.record"), "\n{\"version\":1,\"job\":{");

        Assert.That(
            await ChangeAsync(one => one.Apply(new PrinterFact.BytesAcknowledged(), default)),
            Is.EqualTo([Phase.Unsent, Phase.Unconfirmed])
        );
        Assert.That(await ChangeAsync(one => one), Is.EqualTo([Phase.Unsent, Phase.Accepted]));
    }

    [Test]
    public void A_member_that_breaks_off_each_upload_is_given_up_in_the_end()
    {
        var member = Samples.Member("Laser");
        using var monitor = new MemberMonitor(member, new Prober("pool", "ann", null, clock), clock);
        var candidate = new Candidate(monitor, new Verdict(member, [], false), new Workarounds("ann", "t"), clock);
        var uploads = 0;
        while (candidate.Refusal is null && ++uploads < 1000)
        {
            candidate.RecordFailure("is off", costUpload: false, mayHaveWastedPaper: false);
            candidate.RecordFailure("broke", costUpload: true, mayHaveWastedPaper: true);
        }

        Assert.That((uploads, candidate.Refusal?.Fallback), Is.EqualTo((30, Fallback.Hold)));
    }

    [Test]
    public void A_printer_that_is_busy_after_each_upload_gets_few()
    {
        var member = Samples.Member("Laser");
        using var monitor = new MemberMonitor(member, new Prober("pool", "ann", null, clock), clock);
        var candidate = new Candidate(monitor, new Verdict(member, [], false), new Workarounds("ann", "t"), clock);
        var uploads = 0;
        for (var tenth = 0; tenth < 600; tenth++)
        {
            if (candidate.Health.Condition != Condition.Unavailable)
            {
                uploads++;
                candidate.RecordBusy(costUpload: true);
            }

            clock.Advance(TimeSpan.FromSeconds(0.1));
        }

        Assert.That(uploads, Is.InRange(6, 8), "in a minute");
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
    public void A_waiting_jobs_attributes_read_as_its_options()
    {
        var options = CupsOptions.Parse(
            JobOptions.Of([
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
