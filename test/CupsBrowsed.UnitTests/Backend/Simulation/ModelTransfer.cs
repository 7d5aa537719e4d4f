using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.UnitTests.Backend.Simulation;

/// <summary>A transport and the printer at its other end. The backend may die between any two of its steps.</summary>
internal static class ModelTransfer
{
    private static readonly PrinterFact Lost = new PrinterFact.Failed(new Symptom("broke the connection"));

    /// <returns>A fact for each step, or null for one that the backend does not see.</returns>
    public static IEnumerable<PrinterFact?> Run(ModelPrinter printer, ModelCopy copy, Func<bool> fault, Random random)
    {
        if (!printer.IsOn || fault())
        {
            yield return printer.IsOn ? Reply(IppStatus.Busy) : Lost;
            yield break;
        }

        var job = printer is { SpeaksIpp: true, HasCreateJob: true } ? printer.Create("ann", copy) : null;
        if (job is not null)
        {
            yield return null;
            yield return new PrinterFact.JobCreated(new RemoteJobStatus(job.Id, job.State));
        }

        yield return new PrinterFact.SendingBegins(job is null && printer.SpeaksIpp ? printer.List(null) : null);
        var isBroken = !printer.IsOn;
        job ??= isBroken ? null : printer.Create("ann", copy);
        foreach (var step in new PrinterFact?[] { null, new PrinterFact.SendingEnds() })
        {
            if (job is null || !printer.Has(job) || fault())
            {
                yield return Lost;
                yield break;
            }

            yield return step;
        }

        var trouble =
            !printer.Has(job!) ? 0
            : fault() ? random.Next(6)
            : -1;
        if (trouble is 0 or 1 or 2)
        {
            // The document is not printed, and the printer may or may not make that clear.
            if (printer.Has(job!) && (trouble == 1 || !printer.HasCreateJob || random.Next(2) == 0))
            {
                printer.End(job!, IppJobState.Aborted, "aborted-by-system");
            }

            yield return trouble == 0 ? Lost : Reply(trouble == 1 ? IppStatus.Busy : IppStatus.InternalError);
            yield break;
        }

        ModelPrinter.Fill(job!);
        for (var wait = random.Next(8); wait >= 0; wait--)
        {
            yield return null;
        }

        var isGone = !printer.IsOn || (job!.State < IppJobState.Canceled && !printer.Has(job));
        yield return trouble switch
        {
            _ when isGone => Lost,
            3 => Reply(IppStatus.DeviceError),
            4 or 5 => Lost,
            _ => new PrinterFact.Confirmed(printer.SpeaksIpp ? ModelPrinter.Describe(job!) : null),
        };
    }

    private static PrinterFact.Failed Reply(IppStatus status) =>
        new(Symptom.Of(IppOperation.PrintJob, new IppMessage { Code = (ushort)status }));
}
