using CupsBrowsed.LabTests.Backend;
using CupsBrowsed.Printing;

namespace CupsBrowsed.LabTests.Clusters;

public class FailoverTests : LabTest
{
    private static readonly (string Name, Action<EmulatedPrinter> Start)[] Faults =
    [
        ("refuses", printer => printer.StopListening()),
        ("is stopped", printer => printer.State = IppPrinterState.Stopped),
        ("rejects jobs", printer => printer.AcceptingJobs = false),
        ("is jammed", printer => printer.StateReasons = ["media-jam-error"]),
        ("is out of paper", printer => printer.StateReasons = ["media-empty-error"]),
        ("dies while receiving", printer => printer.Fault = Fault.DieWhileReceiving),
        ("sends nonsense", printer => printer.Fault = Fault.Nonsense),
        ("never answers", printer => printer.Fault = Fault.NeverAnswer),
        ("hangs on a job", printer =>
            printer.FaultFor = request => request.Operation == IppOperation.CreateJob ? Fault.NeverAnswer : Fault.None
        ),
    ];

    private LabHost client = null!;
    private EmulatedPrinter[] printers = null!;
    private RoutedQueue queue = null!;

    [SetUp]
    public void StartCluster()
    {
        client = Lab.StartClient(avahi: false);
        printers = Array.ConvertAll(["A", "B", "C"], name => Lab.AddPrinter(name, announce: Schemes.None));
        queue = new RoutedQueue(client, "pool", printers);
    }

    [Test]
    public void With_two_of_three_members_failing_unannounced_the_job_reaches_the_third()
    {
        foreach (var (name, start) in Faults)
        {
            Array.ForEach(printers[..2], start);
            var submitted = DateTime.UtcNow;
            queue.PrintToEnd("-t", name);
            Assert.That(printers[2].Jobs[^1].Name, Is.EqualTo(name));
            TestContext.Out.WriteLine(
                $"{(printers[2].Jobs[^1].ReceivedAt - submitted)!.Value.TotalSeconds:0.00} s when each {name}"
            );
            Array.ForEach(printers, printer => printer.Mend());
        }

        Array.ForEach(printers[..2], printer => printer.Unplug());
        queue.PrintToEnd();
        Assert.That(printers.Select(printer => printer.Jobs.Count), Is.EqualTo([0, 0, Faults.Length + 1]));
        Assert.That(
            client.Cups.ErrorLog,
            Does.Match("W .* A failed while it received the job .*; it will be sent again")
        );
    }

    [Test]
    public void A_member_that_hangs_on_the_document_has_its_job_cancelled_and_another_prints_it()
    {
        printers[0].FaultFor = request => request.CarriesDocument ? Fault.NeverAnswer : Fault.None;
        printers[1].AcceptingJobs = printers[2].AcceptingJobs = false;
        var id = queue.Print();
        Eventually.True(() => printers[0].AllJobs.Count == 1);
        printers[1].AcceptingJobs = true;

        client.Cups.WaitForJob(id);
        Assert.That(
            (printers[0].AllJobs.Single().State, printers[1].Jobs.Count),
            Is.EqualTo((IppJobState.Canceled, 1))
        );
        client.WaitForCupsLog("the unconfirmed job was cancelled there; it will be sent again");
    }

    [Test]
    public void An_AppSocket_member_that_hangs_up_without_reading_gets_no_job_confirmed()
    {
        var box = Lab.AddHost("box");
        using var listener = box.Listen(9100);
        _ = Task.Run(async () =>
        {
            while (true)
            {
                (await listener.AcceptAsync()).Dispose();
            }
        });
        var rude = queue.Route.Members[0] with
        {
            Endpoints = [new Endpoint(Protocol.AppSocket, "box.local", 9100, "", [$"{box.Address}"])],
        };
        queue.Route = queue.Route with { Members = [rude, queue.Route.Members[2]] };

        for (var job = 0; job < 8; job++)
        {
            queue.PrintToEnd();
        }

        Assert.That(printers[2].Jobs, Has.Count.EqualTo(8));
    }

    [Test]
    public void With_no_member_available_the_job_waits_and_gives_each_members_reason()
    {
        printers[0].StopListening();
        printers[1].AcceptingJobs = false;
        printers[2].StateReasons = ["media-empty-error"];

        var id = queue.Print();
        queue.WaitForMessage("A is unreachable", "B is rejecting jobs", "C is out of paper");
        Assert.That(client.IsStopped("pool"), Is.False);

        printers[2].Mend();
        client.Cups.WaitForJob(id);
        Assert.That(printers.Select(printer => printer.AllJobs.Count), Is.EqualTo([0, 0, 1]));
    }

    [Test]
    public void Two_hundred_jobs_are_each_printed_once_while_members_fail_and_return()
    {
        const int Jobs = 200;
        var random = new Random(631);
        var faults = Faults
            .Append((Name: "dies before confirming", Start: printer => printer.Fault = Fault.DieBeforeConfirming))
            .ToArray();
        Array.ForEach(printers, printer => printer.PrintDuration = TimeSpan.FromMilliseconds(40));
        var document = TestDocument.Pdf();
        var ids = Enumerable
            .Range(1, Jobs)
            .Select(number =>
                client
                    .Cups.Send(
                        IppMessage.Request(
                            IppOperation.PrintJob,
                            Cupsd.UriOf("pool"),
                            IppAttribute.Named("requesting-user-name", "root"),
                            IppAttribute.Named("job-name", $"{number}"),
                            IppAttribute.MimeType("document-format", "application/vnd.cups-pdf")
                        ),
                        document
                    )
                    .Attributes(IppGroupTag.Job)
                    .GetInteger("job-id")!
                    .Value
            );
        client.Run("cupsdisable", "pool");
        int[] submitted = [.. ids];
        client.Run("cupsenable", "pool");

        // Steps follow the jobs and not the clock, so a slow machine meets the same faults.
        for (var step = 4; step < Jobs; step += 4)
        {
            Eventually.True(() => client.Cups.JobState(submitted[step]) != IppJobState.Pending);
            var (healthy, victim) = (random.Next(3), random.Next(3));
            printers[healthy].Mend();
            if (victim != healthy)
            {
                faults[random.Next(faults.Length)].Start(printers[victim]);
            }
        }

        Array.ForEach(printers, printer => printer.Mend());
        Array.ForEach(submitted, id => client.Cups.WaitForJob(id));
        Eventually.True(() =>
            printers.SelectMany(printer => printer.Jobs).All(job => job.State >= IppJobState.Canceled)
        );

        var printed = printers
            .SelectMany(printer => printer.Jobs)
            .Where(job => job.State == IppJobState.Completed)
            .ToLookup(job => job.Name);
        var unsettled = client
            .Cups.ErrorLog.Split('\n')
            .Where(line =>
                line.StartsWith('W') && line.Contains("could not be cancelled there", StringComparison.Ordinal)
            )
            .ToList();
        foreach (var (number, id) in submitted.Index())
        {
            // A member that drops off the network between printing and confirming cannot be asked. Only then may there be two.
            var doubts = unsettled.Count(line => line.Contains($"[Job {id}]", StringComparison.Ordinal));
            Assert.That(printed[$"{number + 1}"].Count(), Is.InRange(1, 1 + doubts), $"job {id}");
        }

        Assert.That(printers.Select(printer => printer.Jobs.Count), Has.All.GreaterThan(20));
        TestContext.Out.WriteLine(
            $"{printed.Count(copies => copies.Count() > 1)} jobs were printed twice; "
                + $"{client.Cups.ErrorLog.AsSpan().Count("it will be sent again")} were sent again."
        );
    }
}
