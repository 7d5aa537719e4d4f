using System.Net;
using CupsBrowsed.Backend.Conversion;
using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Health;
using CupsBrowsed.Backend.Routing;
using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>A try that ended without a confirmation.</summary>
/// <param name="Candidate">The member.</param>
/// <param name="Symptom">How it failed.</param>
/// <param name="Try">What was sent.</param>
/// <param name="WasIdle">What the member had said before.</param>
internal sealed record SendFailure(Candidate Candidate, Symptom Symptom, FailedTry Try, bool WasIdle);

/// <summary>Makes one try with one member: converts the document for it, and sends by the protocol that it answers to.</summary>
internal sealed class DocumentSender(JobContext context, Invocation document, int ordinal)
{
    private readonly SourceDocument source = SourceDocument.Of(document.ContentType, document.FinalContentType) with
    {
        Spool = document.File is null
            ? null
            : new SpooledJob(document, ordinal, context.Record.Progress.Documents.Count),
    };

    public int Ordinal => ordinal;

    /// <summary>The formats for a member, best first.</summary>
    public ImmutableArray<PrintPlan> PlansFor(Candidate candidate) =>
        PrintPlan.For(
            context.Candidates.TicketFor(document),
            candidate.Member,
            candidate.Monitor.Latest.Plain?.Protocol ?? Protocol.Ipp,
            source,
            candidate.Workarounds.MayCopy
        );

    /// <summary>
    /// Converts while a lone IPP printer is being asked, which takes seconds if it was asleep. For a document that is
    /// still coming in, it guesses the plan and has the renderer load.
    /// </summary>
    public void StartConverting(CancellationToken cancel)
    {
        if (
            context.Selector.Willing is [var only]
            && only.Member.Endpoints is [{ Protocol: Protocol.Ipp or Protocol.Ipps }, ..]
        )
        {
            context.Preparer.Start(Next(PlansFor(only), only), document.File, cancel);
        }
    }

    /// <returns>Null if the member confirmed the document.</returns>
    public async Task<SendFailure?> SendAsync(Candidate candidate, CancellationToken cancel)
    {
        var (member, probe, needs) = (candidate.Member, candidate.Monitor.Latest, candidate.Workarounds);
        var plans = PlansFor(candidate);
        var plan = Next(plans, candidate);
        Announce(candidate, probe, plan);
        await CancelEmptyJobAsync(member, probe.Link);
        context.Record.Update(job => job.Change(ordinal, one => one.Address(TargetFor(candidate, probe))));

        var stalls = new StallDetector(
            candidate.Monitor,
            candidate.Setbacks,
            stall => context.Selector.AnotherIsReady(candidate, stall),
            context.Status,
            context.Clock
        );
        var upload = new Upload(context.Record, ordinal, stalls, context.Clock);
        var isChunked = false;
        PrinterFact end;
        try
        {
            var protocol = probe.Plain?.Protocol;
            var whole = protocol == Protocol.Lpd || needs.NeedsLength || member.Capabilities?.SpeaksIpp2 == false;
            await using var data = await context.Preparer.OpenAsync(plan, document.File!, whole, cancel);
            isChunked = !data.CanSeek;
            var outgoing = new OutgoingDocument(needs.User, needs.Title, new DocumentStream(data))
            {
                Format = plan.MimeType,
                JobAttributes = plan.JobAttributes.RemoveAll(attribute => needs.LeftOut.Contains(attribute.Name)),
                OperationAttributes = plan.OperationAttributes,
            };
            stalls.NoteProgress();
            end = await upload.RunAsync(TransportFor(candidate, probe), outgoing, probe.Link, cancel);
        }
        catch (ConversionException error)
        {
            var words = $"needs {plan.MimeType ?? "a conversion"}, which failed ({error.Message})";
            end = new PrinterFact.Failed(new Symptom(words) { Cause = SymptomCause.Conversion });
        }

        upload.Report(end);
        return end is PrinterFact.Failed failed
            ? new SendFailure(
                candidate,
                failed.Symptom with
                {
                    IsFromServer = member.IsCupsQueue,
                },
                new FailedTry(plan, plans.Length, probe.Link, isChunked),
                probe.Health.Condition == Condition.Idle
            )
            : null;
    }

    private static PrintPlan Next(ImmutableArray<PrintPlan> plans, Candidate candidate) =>
        plans[Math.Min(candidate.Workarounds.FormatIndex, plans.Length - 1)];

    private DeliveryTarget TargetFor(Candidate candidate, Probe probe) =>
        new(candidate.Member with { Capabilities = null }, candidate.Workarounds.User, candidate.Workarounds.Title)
        {
            CanBeAsked = probe.Link is not null,
            HasAlternative = context.Selector.Willing.Count > 1,
            FormatIndex = candidate.Workarounds.FormatIndex,
            UpTime = probe.Health.Status?.UpTime,
            ChosenAt = context.Clock.GetUtcNow(),
        };

    private ITransport TransportFor(Candidate candidate, Probe probe)
    {
        var hasPassword = context.Password?.Recipient == candidate.Member.Id;
        var submission = candidate.Workarounds.SubmissionFor(probe.Health.Status ?? new PrinterStatus(), hasPassword);
        var lpdNumber = LpdTransport.NumberFor(document.JobId, ordinal);
        var locator = probe.Plain is { } plain ? candidate.Monitor.Identity.LocatorFor(candidate.Member, plain) : null;
        return probe switch
        {
            { Link: { } link } => new IppTransport(link, submission, context.Status, context.Clock),
            { Plain.Protocol: Protocol.Lpd } => new LpdTransport(
                probe.Plain,
                lpdNumber,
                Dns.GetHostName(),
                context.Clock
            )
            {
                Locator = locator,
            },
            _ => new AppSocketTransport(probe.Plain!, context.Clock) { Locator = locator },
        };
    }

    /// <summary>The printer may be back, or the password may have come that it wants for cancelling too.</summary>
    private async Task CancelEmptyJobAsync(Member member, IppLink? link)
    {
        var earlier = context.Record.Progress.Documents[ordinal];
        if (
            link is null
            || earlier.Earlier.EmptyJob is not { } empty
            || earlier.Target?.Member.IsSameMemberAs(member) != true
        )
        {
            return;
        }

        var reply = await IppLink.Quietly(link.AskJobAsync(empty.Id, IppLink.Brief, CancellationToken.None));
        var job = RemoteJobStatus.Parse(reply?.Attributes(IppGroupTag.Job) ?? []);
        var isOurs = RemoteJobMatch.Find(earlier with { HadGap = true }, [job], RestartEvidence.None) is not null;
        if (isOurs && job.IsIncoming)
        {
            await link.TryCancelAsync(empty.Id);
        }
    }

    private void Announce(Candidate candidate, Probe probe, PrintPlan plan)
    {
        var name = candidate.Member.Name;
        context.Status.SetConnecting(false);
        context.Status.SetKeyChanged(false);
        if (probe.Health.Status is { } printer)
        {
            context.Status.Report(printer);
        }

        if (probe.TlsFailure is { } failure)
        {
            context.Log.Warn(
                $"Sending the job to {name} without encryption, as AllowPlainIPPFallback permits, "
                    + $"because TLS does not work ({failure})"
            );
        }

        if (!plan.Ignored.IsEmpty)
        {
            context.Log.Warn(
                $"{name} prints the job without {string.Join(", ", plan.Ignored)}, which it does not offer"
            );
        }

        context.Log.Sending(name, plan.MimeType ?? document.FinalContentType ?? document.ContentType, ordinal);
        if (candidate.LastReason is null)
        {
            context.Status.Info($"Sending the job to {name}");
        }
    }
}
