using CupsBrowsed.Daemon.Admission;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Engine;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Reconciliation;
using CupsBrowsed.Daemon.Reconciliation.Records;
using CupsBrowsed.Daemon.Reconciliation.Updating;
using CupsBrowsed.Daemon.Timing;
using CupsBrowsed.UnitTests.Storage;
using Microsoft.Extensions.Logging.Abstractions;

namespace CupsBrowsed.UnitTests.Reconciliation.Simulation;

/// <summary>One run of the real registry, planner and reconciler, stepped by hand on one thread.</summary>
internal sealed class SimulatedDaemon : IDisposable
{
    public SimulatedDaemon(
        Settings settings,
        FakeCupsd cupsd,
        MemoryFiles files,
        Func<PrinterProfile, QueryResult> answer,
        TimeProvider time
    )
    {
        var log = NullLogger.Instance;
        var records = new QueueRecords(files, log);
        var original = new OriginalFiles(() => [], log);
        Printers = new PrinterLoop(
            settings,
            sighting => new AdmissionResult(sighting.Addresses, null),
            (printer, _, _) => Task.FromResult(answer(printer)),
            time,
            log
        );
        Reconciler = new Reconciler(cupsd, records, files, original, time, log);
        Printers.Connect(Reconciler);
        Printers.Labels.Open(files, log);
        records.Load(capabilities => capabilities);
        foreach (var record in records.All)
        {
            Printers.Remember(record.Name, record.Members);
        }
    }

    public PrinterLoop Printers { get; }

    public Reconciler Reconciler { get; }

    /// <summary>One step of each loop. Tells how long neither has anything to do.</summary>
    public async Task<TimeSpan?> StepAsync()
    {
        var reported = false;
        void NoteReport(string queue, QueueReport report) => reported = true;
        void NoteForeign(ImmutableArray<ForeignQueue> queues) => reported = true;
        Reconciler.Queues.Reported += NoteReport;
        Reconciler.Queues.ForeignChanged += NoteForeign;
        var wait = Backoff.Earliest(
            Printers.Step(CancellationToken.None),
            await Reconciler.StepAsync(CancellationToken.None)
        );
        Reconciler.Queues.Reported -= NoteReport;
        Reconciler.Queues.ForeignChanged -= NoteForeign;
        return reported ? TimeSpan.Zero : wait;
    }

    public void Dispose()
    {
        Printers.Dispose();
        Reconciler.Dispose();
    }
}
