using System.Text.Json;
using CupsBrowsed.LabTests.Directives;
using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Commands;

public class TruthTests : LabTest
{
    [Test]
    public void Status_and_doctor_name_each_stuck_queue_and_job_with_the_command_that_mends_it()
    {
        var client = Lab.StartClient();
        var printers = Array.ConvertAll(["Paused", "Rejecting", "Held", "Dead", "Busy"], name => Lab.AddPrinter(name));
        CommandResult Ask(params string[] words) => client.Try(LabHost.As("nobody", [Daemons.Program, .. words]));
        client.InstallPrograms();
        Assert.That(Ask("status", "--check").ExitCode, Is.EqualTo(2));
        client.StartDaemon();
        client.WaitUntilConfirmed(printers.Length);
        printers[4].PrintDuration = Timeout.InfiniteTimeSpan;
        client.Cups.Print("Busy", TestDocument.Pdf(1));
        client.Cups.Print("Busy", TestDocument.Pdf(1));
        printers[4].WaitForJob();
        Assert.That(
            Ask("status", "--check"),
            Is.EqualTo(new CommandResult(0, "CUPS-BROWSED OK - 5 queue(s), no problem\n", ""))
        );

        var held = client.Cups.Print("Held", TestDocument.Pdf(1), "-H", "hold", "-t", "Salaries");
        Assert.That(Ask("status", "--check").ExitCode, Is.EqualTo(1));

        printers[3].StopListening();
        client.Shell("cupsdisable -r 'New toner' Paused; cupsreject Rejecting");
        var behindPause = client.Cups.Print("Paused", TestDocument.Pdf(1));
        var waiting = client.Cups.Print("Dead", TestDocument.Pdf(1));
        JsonElement status = default;
        List<JsonElement> problems = [];
        Eventually.True(() =>
        {
            status = JsonDocument.Parse(Ask("status", "--json").Output).RootElement;
            problems =
            [
                .. status.GetProperty("problems").EnumerateArray().Where(problem => problem.Text("since") is not null),
            ];
            return problems.Count == 4;
        });
        var (text, check, doctor) = (Ask("status"), Ask("status", "--check"), Ask("doctor"));

        using (Assert.EnterMultipleScope())
        {
            Assert.That(
                problems.Select(problem =>
                    $"{problem.Text("queue")} {problem.Text("kind")} {problem.GetProperty("job")}"
                ),
                Is.EquivalentTo([
                    $"Paused queue-paused {behindPause}",
                    "Rejecting queue-rejecting ",
                    $"Held job-held {held}",
                    $"Dead job-waiting {waiting}",
                ])
            );
            Assert.That(
                status
                    .GetProperty("queues")
                    .EnumerateArray()
                    .Where(queue => queue.Text("state") == "ready")
                    .Select(queue => queue.Text("name")),
                Is.EqualTo(["Busy"])
            );
            Assert.That(
                text.Output,
                Does.Contain("New toner").And.Contain($"lpmove {waiting}").And.Not.Contain("Salaries")
            );
            Assert.That(doctor.Output, Does.Match("failed +queues +Paused.*since.*\n.*cupsenable Paused"));
            Assert.That(check.Output, Does.Match(@"\ACUPS-BROWSED CRITICAL - .*\n\z"));
            Assert.That((text.ExitCode, check.ExitCode, doctor.ExitCode), Is.EqualTo((0, 2, 1)));
        }

        problems
            .FindAll(problem => problem.Text("queue") != "Dead")
            .ForEach(problem => client.Shell(problem.Text("remedy")!));
        printers[3].Listen();
        Array.ForEach([held, behindPause, waiting], job => client.Cups.WaitForJob(job));
        Eventually.True(() => Ask("status", "--check").ExitCode == 0);
    }

    [Test]
    public void A_job_that_a_server_holds_or_an_empty_printer_stops_reading_is_a_problem()
    {
        var (client, server) = (Lab.StartClient(), Lab.StartServer());
        server.Share("desk", "-o", "job-hold-until-default=indefinite");
        var laser = Lab.AddPrinter("Laser");
        client.StartDaemon("LocalQueueNamingRemoteCUPS RemoteName");
        client.WaitUntilConfirmed(2);
        void WaitForCheck(string start) =>
            Eventually.True(() =>
                client.CupsBrowsed("status", "--check").Output.StartsWith(start, StringComparison.Ordinal)
            );

        var held = client.Cups.Print("desk", TestDocument.Pdf(1));
        WaitForCheck($"CUPS-BROWSED WARNING - desk, job {held}: The job is held at");
        client.Run("cancel", $"{held}");

        laser.Fault = Fault.StopReading;
        var stalled = client.Cups.Print("Laser", TestDocument.Pdf(1));
        Eventually.True(() => laser.Requests.Any(request => request.CarriesDocument));
        laser.StateReasons = ["media-empty-error"];
        WaitForCheck($"CUPS-BROWSED CRITICAL - Laser, job {stalled}: Waiting: Laser is out of paper");
        laser.Mend();
        WaitForCheck("CUPS-BROWSED OK");
    }

    [Test]
    public void Doctor_finds_nothing_wrong_for_an_ordinary_user_and_advises_no_rights_and_no_open_password()
    {
        var client = Lab.StartClient();
        client.AddUser("alice");
        Lab.AddPrinter("Laser");
        var daemon = client.StartUnprivilegedDaemon("BrowseLDAPPassword hunter2");
        client.WaitUntilConfirmed(1);
        client.Shell($"chgrp {Daemons.Account} {Daemons.ConfigurationFile}; chmod 640 {Daemons.ConfigurationFile}");
        string Doctor() => client.Try(LabHost.As("alice", Daemons.Program, "doctor")).Output;

        Assert.That(Doctor().TrimEnd().Split('\n'), Is.All.StartWith("ok "));
        Assert.That(
            client.Try(LabHost.As("alice", Daemons.Program)),
            Has.Property("ExitCode").EqualTo(1).And.Property("Error").Contain("running already")
        );

        daemon.Stop();
        Assert.That(Doctor(), Does.Not.Contain("failed").And.Not.Contain("usermod"));

        client.WriteFile("/etc/cups/cups-files.conf", "SystemGroup root sys\n");
        Assert.That(Doctor(), Does.Contain($"SystemGroup root sys {Daemons.Account}").And.Not.Contain("usermod"));

        client.Shell($"chgrp root {Daemons.ConfigurationFile}");
        daemon.Start().WaitForLog("Ready");
        Eventually.True(() => Doctor().Contains($"chgrp {Daemons.Account}", StringComparison.Ordinal));
        Assert.That(Doctor(), Does.Not.Contain("chmod 644"));
    }

    [Test]
    public void Lines_that_are_valid_and_do_nothing_are_named()
    {
        var client = Lab.StartClient();
        Lab.AddPrinter("Laser", PrinterModel.Laser);
        client.Cups.Lpadmin("-p", "Mine", "-v", "socket://127.0.0.1:9");
        var daemon = client.StartDaemon(
            """
            Cluster Pool: Laser Lazer2
            DefaultOptions media=A0 sides=two-sided-long-edge number-up=2 Colour=Blue papersize=a5
            BrowseFilter loction Lab
            Cluster Second: Laser
            """
        );
        client.WaitUntilConfirmed(1);

        var notes = client
            .CupsBrowsed("check-config")
            .Output.Split('\n')
            .Where(line => line.StartsWith("note: ", StringComparison.Ordinal));
        using (Assert.EnterMultipleScope())
        {
            Assert.That(
                notes.Select(note => note.Split(".conf:")[1]),
                Is.EquivalentTo([
                    "1: Cluster: the member Lazer2 of Pool matches no printer",
                    "2: DefaultOptions: no printer has Colour=Blue",
                    "2: DefaultOptions: no printer has media=A0",
                    "2: DefaultOptions: no printer has papersize=a5",
                    "4: Cluster: the member Laser of Second is in the cluster Pool already, and can be in only one",
                    "3: BrowseFilter: no printer has the field \"loction\", so all pass",
                ])
            );
            Assert.That(client.CupsBrowsed("doctor").Output, Does.Match("warning +configuration.*Lazer2"));
            Assert.That(client.CupsBrowsed("status", "--check").ExitCode, Is.EqualTo(1));
        }

        client.WriteFile(Daemons.ConfigurationFile, "BrowseFilter name Nothing");
        Assert.That(client.CupsBrowsed("check-config").Output, Does.Not.Contain("note: "));
        daemon.Send(Signal.Hup);
        WaitForStatus("\"name Nothing\" drops every printer");
        daemon.ReloadWith("Cluster Mine: Laser");
        WaitForStatus("the name Mine belongs to another queue");
        daemon.ReloadWith("BrowseAllow 192.0.2.0/24");
        WaitForStatus("BrowseAllow: it admits none");

        void WaitForStatus(string text) =>
            Eventually.True(() => client.CupsBrowsed("status").Output.Contains(text, StringComparison.Ordinal));
    }
}
