using System.Text.Json;
using CupsBrowsed.LabTests.Backend;
using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Commands;

public class JobStoryTests : LabTest
{
    [Test]
    public void Explain_tells_a_jobs_story_to_those_whom_cupsd_shows_the_job()
    {
        var client = Lab.StartClient();
        client.AddUser("alice");
        client.AddUser("helpdesk", group: "lpadmin");
        var laser = Lab.AddPrinter(
            "Laser",
            PrinterModel.Laser with
            {
                Formats = ["application/pdf", "application/postscript"],
            }
        );
        var off = Lab.AddPrinter("Off", PrinterModel.Laser);
        Lab.AddPrinter("Photo", PrinterModel.Photo);
        var daemon = client.StartDaemon("Cluster Pool: Laser Off Photo\nKeepGeneratedQueuesOnShutdown Yes");
        client.WaitUntilConfirmed(3);
        off.StateReasons = ["media-jam-error"];
        laser.Intercept = request =>
            request.OperationAttributes.GetString("document-format") == "application/pdf"
                ? request.Reply(IppStatus.DocumentFormatNotSupported)
                : null;
        client.WriteFile("/tmp/page.pdf", TestDocument.Pdf(1));
        client.Run(
            LabHost.As(
                "alice",
                "lp",
                "-d",
                "Pool",
                "-t",
                "Salaries",
                "-o",
                "sides=two-sided-long-edge",
                "/tmp/page.pdf"
            )
        );
        client.Cups.WaitForJob(1);
        daemon.Stop();
        client.Cups.Restart();
        CommandResult As(string user, params string[] words) =>
            client.Try(LabHost.As(user, [Daemons.Program, "explain", .. words]));

        var text = As("alice", "1");
        var story = JsonDocument.Parse(As("helpdesk", "Pool-1", "--json").Output).RootElement;
        using (Assert.EnterMultipleScope())
        {
            Assert.That(
                text.Output,
                Does.Match("passed over +Photo cannot do .*two-sided-long-edge")
                    .And.Match(@"(?s)to Laser as application/pdf.*fallback +Laser .*\[format\].*completed at Laser")
                    .And.Not.Contain("Salaries")
            );
            Assert.That(story.Named("members", "Off").Text("reason"), Is.Not.Null);
            Assert.That(
                (text.ExitCode, story.Text("state"), story.Text("member"), story.Text("format")),
                Is.EqualTo((0, "completed", "Laser", laser.Jobs.Single().Format))
            );
            Assert.That(As("nobody", "1"), Has.Property("ExitCode").EqualTo(5).And.Property("Output").Empty);
            Assert.That((As("root", "2").ExitCode, As("root", "Other-1").ExitCode), Is.EqualTo((4, 4)));
            Assert.That(Completions.OfBash(client, "explain", "1"), Is.EqualTo("1"));
        }
    }

    [Test]
    public void A_parked_job_is_a_problem_only_while_its_printer_is_jammed_and_its_story_has_its_end()
    {
        var client = Lab.StartClient();
        var printers = Array.ConvertAll(["A", "B"], name => Lab.AddPrinter(name));
        Array.ForEach(printers, printer => printer.PrintDuration = Timeout.InfiniteTimeSpan);
        client.StartDaemon("Cluster Pool: A B");
        client.WaitUntilConfirmed(2);
        var parked = client.Cups.Print("Pool", TestDocument.Pdf(1));
        client.Cups.Print("Pool", TestDocument.Pdf(2));
        var holder = Array
            .ConvertAll(printers, printer => printer.WaitForJob())[0]
            .Document.PageTexts.SequenceEqual(["Page 1"])
            ? printers[0]
            : printers[1];
        CommandResult Check() => client.CupsBrowsed("status", "--check");
        Assert.That((client.Cups.JobState(parked), Check().ExitCode), Is.EqualTo((IppJobState.Held, 0)));
        Assert.That(client.CupsBrowsed("doctor").ExitCode, Is.Zero);

        holder.StateReasons = ["media-jam-error"];
        Eventually.True(() =>
            Check()
                .Output.Contains(
                    $"job {parked}: {holder.Name} has the job, but has a paper jam",
                    StringComparison.Ordinal
                )
        );
        holder.StateReasons = [];
        Eventually.True(() => Check().ExitCode == 0);
        holder.EndJob(holder.Jobs[0]);
        client.Cups.WaitForJob(parked);

        Assert.That(
            client.CupsBrowsed("explain", $"{parked}").Output,
            Does.Match(
                $"(?s)Sending the job to {holder.Name}.*held here.*paper jam.*works again.*completed at {holder.Name}"
            )
        );
    }
}
