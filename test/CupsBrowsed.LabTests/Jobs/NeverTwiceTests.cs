using System.Net.Sockets;
using CupsBrowsed.LabTests.Backend;
using CupsBrowsed.Printing;

namespace CupsBrowsed.LabTests.Jobs;

public class NeverTwiceTests : JobTest
{
    [Test]
    public void A_printer_that_prints_and_then_fails_to_confirm_gets_the_job_once()
    {
        var cases = (
            from reply in new[] { new BareReply(0x0500), BareReply.Empty, BareReply.HangUp }.Index()
            from kind in new[] { "create", "print", "mute" }
            select (Name: $"{kind}{reply.Index}", Kind: kind, Reply: reply.Item)
        ).ToList();
        var jobs = cases.ConvertAll(one =>
        {
            var (queue, printer) = AddQueue(one.Name);
            (printer.HasCreateJob, printer.ListsJobs) = (one.Kind == "create", one.Kind != "mute");
            printer.After = request => request.HasDocument ? one.Reply : null;
            return (one.Name, Printer: printer, Id: queue.Print());
        });

        foreach (var (name, printer, id) in jobs)
        {
            var job = Client.Cups.WaitForJob(id, printer.ListsJobs ? IppJobState.Completed : IppJobState.Held);
            Assert.That(printer.Uploads, Is.EqualTo(1), name);
            Assert.That(
                job.EndMessage().Contains("may not have printed", StringComparison.Ordinal),
                Is.EqualTo(!printer.ListsJobs)
            );
        }

        // The hold outlasts cupsd, and releasing the job is the user's word.
        var (_, mute, held) = jobs[^1];
        mute.After = null;
        Client.Cups.Restart();
        Assert.That(Client.Cups.JobState(held), Is.EqualTo(IppJobState.Held));
        Client.Run("lp", "-i", $"{held}", "-H", "resume");
        Client.Cups.WaitForJob(held);
        Assert.That(mute.Uploads, Is.EqualTo(2));
    }

    [Test]
    public void A_member_that_has_the_job_and_is_slow_to_wake_keeps_it([Values] bool hasCreateJob)
    {
        var (queue, printers) = AddCluster("pool", null, "A", "B");
        foreach (var printer in printers)
        {
            printer.HasCreateJob = hasCreateJob;
            printer.OnDocument = job => (job.State, job.Reason) = (3, "none");
            printer.After = request =>
            {
                if (request.HasDocument)
                {
                    Thread.Sleep(3000);
                    printer.Finish(printer.Jobs[^1]);
                }

                return null;
            };
        }

        queue.PrintToEnd();

        Assert.That(printers.Sum(printer => printer.Uploads), Is.EqualTo(1));
    }

    [Test]
    public void A_reset_after_the_last_byte_or_a_lost_last_acknowledgement_brings_no_second_copy()
    {
        var (queue, _) = AddQueue("old");
        var box = Lab.AddHost("box");
        var copies = 0;
        async Task ServeAsync(int port, Func<NetworkStream, Task> read)
        {
            var listener = box.Listen(port);
            while (true)
            {
                using var connection = await listener.AcceptAsync();
                await read(new NetworkStream(connection));
                Interlocked.Increment(ref copies);
                connection.Close(0);
            }
        }

        _ = ServeAsync(9100, stream => stream.CopyToAsync(Stream.Null));
        _ = ServeAsync(515, ReadLpdJobAsync);
        int PrintOver(Protocol protocol, int port)
        {
            var endpoint = new Endpoint(protocol, "box.local", port, "lp", [$"{box.Address}"]);
            queue.Route = queue.Route with { Members = [queue.Route.Members[0] with { Endpoints = [endpoint] }] };
            return queue.Print();
        }

        Client.Cups.WaitForJob(PrintOver(Protocol.AppSocket, 9100));
        Client.Cups.WaitForJob(PrintOver(Protocol.Lpd, 515), IppJobState.Held);

        Assert.That(copies, Is.EqualTo(2));
    }

    [Test]
    public void A_job_of_equal_files_prints_each_once_though_cupsd_is_restarted_and_killed()
    {
        var (queue, printer) = AddQueue("laser");
        printer.OnDocument = KeepPrinting;
        var id = PrintFiles("laser", 1, 1, 1);
        var first = printer.WaitForJob();
        queue.WaitForMessage("Printing on");

        RestartCupsdWithItsChildren();
        printer.Finish(first);
        var second = printer.WaitForJob(2);
        Client.Cups.Kill();
        Client.Cups.Start();
        printer.Finish(second);
        printer.Finish(printer.WaitForJob(3));
        Client.Cups.WaitForJob(id);

        // cupsd has not saved the end yet, and so replays the job.
        Client.Cups.Kill();
        Client.Cups.Start();
        Client.Cups.WaitForJob(id);
        Assert.That((printer.Uploads, printer.Jobs.Count(job => job.State == 9)), Is.EqualTo((3, 3)));

        printer.OnDocument = null;
        Client.Run("lp", "-i", $"{id}", "-H", "restart");
        Eventually.True(() => printer.Printed.Count == 6);
    }

    [Test]
    public void A_job_that_is_held_and_resumed_comes_out_once([Values] bool printerCancels)
    {
        var (queue, printer) = AddQueue("laser");
        printer.OnDocument = KeepPrinting;
        printer.Before = request => request.Operation == 8 && !printerCancels ? new BareReply(0x0404) : null;
        var id = queue.Print("-t", "mine");
        var job = printer.WaitForJob();
        queue.WaitForMessage("Printing on");

        Client.Run("lp", "-i", $"{id}", "-H", "hold");
        Client.WaitUntilIdle("laser");
        printer.OnDocument = null;
        if (job.State == 5)
        {
            printer.Finish(job);
        }

        queue.PrintToEnd("-t", "other");
        Assert.That(Client.Cups.JobState(id), Is.EqualTo(IppJobState.Held));
        Client.Run("lp", "-i", $"{id}", "-H", "resume");
        Client.Cups.WaitForJob(id);

        Assert.That(printer.Printed.Count(one => one.Name == "mine"), Is.EqualTo(1));
        Assert.That(job.State, Is.EqualTo(printerCancels ? 7 : 9));
    }

    [Test]
    public void A_job_that_the_last_release_had_begun_goes_on_from_its_notes()
    {
        var (_, printer) = AddQueue("laser");
        Client.Run("cupsdisable", "laser");
        var id = PrintFiles("laser", 1, 2, 3);
        var uuid = Client.Cups.Job(id).GetString("job-uuid");
        var second = printer.Add("1.pdf", "root");
        (second.State, second.Reason) = (5, "job-printing");
        Client.Run("install", "-d", "-o", "lp", "-m", "700", Records);
        Client.WriteFile(
            $"{Records}/laser.json",
            $$"""
            {"version":1,"lastJob":null,"lastMember":null,"challenges":[],"steppedAside":null,
            "following":{"document":"{{id}} {{uuid}} 900","memberId":"laser","memberName":"laser","remoteJobId":1,"upTime":4000},
            "printed":[{"uuid":"{{uuid}}","startedAt":1700000000,"next":1,"lengths":[800]}]}
            """
        );

        Client.Run("cupsenable", "laser");
        Client.WaitForStateMessage("laser", "Printing on");
        printer.Finish(second);
        Client.Cups.WaitForJob(id);

        Assert.That((printer.Uploads, printer.Printed.Count), Is.EqualTo((1, 2)));
    }

    /// <summary>Acknowledges all but the data file (RFC 1179, section 6).</summary>
    private static async Task ReadLpdJobAsync(NetworkStream stream)
    {
        for (var step = 0; step < 3; step++)
        {
            var (line, letter) = ("", new byte[1]);
            while (await stream.ReadAsync(letter) == 1 && letter[0] != '\n')
            {
                line += (char)letter[0];
            }

            await stream.WriteAsync(new byte[1]);
            if (step > 0 && int.TryParse(line[1..].Split(' ')[0], out var length))
            {
                await stream.ReadExactlyAsync(new byte[length + 1]);
                await stream.WriteAsync(new byte[step == 1 ? 1 : 0]);
            }
        }
    }
}
