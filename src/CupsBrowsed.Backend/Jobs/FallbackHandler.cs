using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Routing;
using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>Once a document may be sent again, acts on the table's row for the last failure, and logs that row.</summary>
internal sealed class FallbackHandler(JobContext context)
{
    /// <returns>Null to go on looking for a member.</returns>
    public JobResult? Handle(Delivery delivery, SendFailure? failure, DocumentSender sender)
    {
        var name = delivery.Target?.Member.Name;
        failure = LateFormatError(delivery, sender) ?? failure;
        if (failure is null)
        {
            if (delivery is { Ground: not (null or ResendGround.MemberDied), Purpose: CancelPurpose.Withdraw })
            {
                context.Log.Note($"The job was taken back from {name} when it was held or moved, and is sent again");
            }
            else if (delivery.Ground is not null)
            {
                context.Log.Warn($"{name} {delivery.Reason ?? "had the job"}{Describe(delivery.Ground)}");
            }

            return null;
        }

        var (candidate, symptom) = (failure.Candidate, failure.Symptom);
        var fault = candidate.Workarounds.Apply(symptom, failure.Try);
        var reason = fault.Describe(symptom);
        var costUpload = delivery.Ground is not null;
        switch (fault.Fallback)
        {
            case Fallback.AskForPassword:
                return Authenticate(candidate);
            case Fallback.Wait:
                candidate.RecordBusy(costUpload);
                context.Status.Debug($"{name} {reason} [{fault.Name}]");
                return null;
            case Fallback.Retry or Fallback.UsePrintJobIfRepeated:
                candidate.Denials += symptom.IsRefusal ? 1 : 0;
                candidate.RecordFailure(reason, costUpload, costUpload && failure.WasIdle && !symptom.IsRefusal);
                break;
            case Fallback.UseTls:
                candidate.Monitor.InsistOnTls();
                break;
            case >= Fallback.Hold:
                candidate.Refusal = new Refusal(
                    reason,
                    fault.Fallback,
                    AccountProblem.Of(symptom.Status ?? IppStatus.Ok)
                );
                break;
        }

        var ground = symptom.IsRefusal || fault.Fallback >= Fallback.Hold ? "" : Describe(delivery.Ground);
        var change = candidate.Workarounds.Describe(fault.Fallback) is { } words ? $"; {words}" : "";
        context.Log.Warn($"{name} {reason}{ground}{change} [{fault.Name}]");
        return null;
    }

    private static string Describe(ResendGround? ground) =>
        ground switch
        {
            null or ResendGround.FormatError => "",
            ResendGround.CancelledThere => "; the unconfirmed job was cancelled there; it will be sent again",
            ResendGround.NotListed => "; the unconfirmed job is not among its jobs; it will be sent again",
            ResendGround.MemberDied =>
                "; the unconfirmed job could not be cancelled there and may come out twice; it will be sent again",
            ResendGround.ReleasedByUser => "; the job was released, so it will be sent again",
            _ => "; it will be sent again",
        };

    /// <summary>It may have come to light while another process followed the job.</summary>
    private SendFailure? LateFormatError(Delivery delivery, DocumentSender sender)
    {
        if (
            delivery.Ground != ResendGround.FormatError
            || context.Candidates.Route is null
            || context.Candidates.Find(delivery.Target!.Member.Id) is not { } candidate
        )
        {
            return null;
        }

        candidate.Workarounds.FormatIndex = delivery.Target.FormatIndex;
        var symptom = new Symptom(delivery.Reason ?? "") { Cause = SymptomCause.LateFormatError };
        return new SendFailure(
            candidate,
            symptom,
            new FailedTry(null, sender.PlansFor(candidate).Length, null, false),
            true
        );
    }

    private JobResult? Authenticate(Candidate candidate)
    {
        var (member, password) = (candidate.Member, context.Password);
        context.Queue.RecordChallenge(context.Job.JobId, member.Id);
        if (password is { Recipient: null })
        {
            // It came with the job, so it is meant for whichever member asks first.
            password.Recipient = member.Id;
            candidate.Monitor.Forget(keepLink: true);
            return null;
        }

        context.Status.RequirePassword(true);
        var words = password?.Recipient == member.Id ? "did not accept the" : "needs a";
        return new JobResult(JobAction.HoldForPassword, $"{member.Name} {words} user name and password");
    }
}
