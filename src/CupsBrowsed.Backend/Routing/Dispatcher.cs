using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend;

/// <summary>Tries members, and waits for them, until one has confirmed the job or it is certain that none will.</summary>
internal sealed class Dispatcher(
    Invocation job,
    LocalJob local,
    Roster roster,
    QueueMemory memory,
    Password? password,
    StatusChannel status,
    TimeProvider clock
)
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan JustNow = TimeSpan.FromMilliseconds(300);
    private static readonly TimeSpan ClassPatience = TimeSpan.FromSeconds(5);

    private readonly WaitNotice notice = new(status, clock);

    /// <summary>The members that are able and willing to print the job, in the order of their turns.</summary>
    private List<Candidate> Willing =>
        [
            .. roster
                .InTurn(memory.LastMember)
                .Where(candidate => candidate is { Verdict.CanPrint: true, Refusal: null }),
        ];

    /// <summary>Asks the members ahead of time, while the job's data is still coming in.</summary>
    public void Prepare()
    {
        roster.Refresh();
        Willing.ForEach(candidate => candidate.Watch.Poll(MemberWatch.Stale));
    }

    public async Task<Placement> PlaceAsync(Courier courier, Overtaking overtaking, CancellationToken cancel)
    {
        var start = clock.GetTimestamp();
        long? graceStart = null;
        for (var first = true; ; first = false)
        {
            cancel.ThrowIfCancellationRequested();
            roster.Refresh();
            var willing = Willing;
            if (willing.Count == 0 && GiveUp() is { } exit)
            {
                return new Placement.Ended(exit);
            }

            if (first && willing.Count > 0 && await overtaking.StaysBehindAsync(roster, willing, cancel))
            {
                return new Placement.Ended(BackendExit.Done);
            }

            var waited = clock.GetElapsedTime(start);
            willing.ForEach(candidate => candidate.Watch.Poll(first ? MemberWatch.Stale : MaxAge(candidate, waited)));
            var choice =
                willing.Count == 0
                    ? null
                    : Balancer.Choose(
                        Contenders(willing, waited),
                        roster.Route!.LoadBalancing,
                        memory.MemberOf(job.JobId),
                        waited
                    );
            graceStart = choice is null ? null : graceStart ?? clock.GetTimestamp();
            if (choice is not null && (!choice.OutOfTurn || clock.GetElapsedTime(graceStart!.Value) >= Balancer.Grace))
            {
                if (
                    await TryAsync(willing.Find(candidate => candidate.Member.Id == choice.Id)!, courier, cancel) is
                    { } placement
                )
                {
                    return placement;
                }

                continue;
            }

            if (
                choice is null
                && (
                    waited >= Second
                    || willing.TrueForAll(candidate => candidate.Standing.Condition != Condition.Unknown)
                )
            )
            {
                notice.Show(roster);
                if (
                    job.IsOfClass
                    && waited >= ClassPatience
                    && local.Documents == 1
                    && roster.IsUntried
                    && !willing.Exists(candidate => candidate.IsSound)
                )
                {
                    return new Placement.Ended(BackendExit.Failed);
                }

                if (await overtaking.MakesWayAsync(roster, willing, waited, cancel))
                {
                    return new Placement.Ended(BackendExit.Done);
                }
            }

            await Pace.PauseAsync(
                Pace.Brisk(waited),
                willing.SelectMany(candidate => candidate.Watch.Activity),
                clock,
                cancel
            );
        }
    }

    private static TimeSpan MaxAge(Candidate candidate, TimeSpan waited) =>
        candidate.Watch.Standing.Condition switch
        {
            Condition.Busy => Pace.Brisk(waited),
            Condition.Idle => MemberWatch.Stale,
            _ => Second,
        };

    /// <summary>A member that would change the job is worth no more than a short wait for one that would not.</summary>
    private static List<Contender> Contenders(List<Candidate> willing, TimeSpan waited)
    {
        var best = willing.FindAll(candidate => !candidate.IsSecondBest);
        var worthWaiting = best.Exists(candidate =>
            candidate.IsSound || (candidate.Standing.Condition == Condition.Unknown && waited < MemberWatch.Stale)
        );
        return (worthWaiting ? best : willing).ConvertAll(candidate => candidate.Contender);
    }

    /// <summary>Only a new answer counts: it shows that the delay is the chosen member's, and not this machine's or the network's.</summary>
    private bool AnotherIsReady(Candidate chosen)
    {
        bool IsFree(Candidate candidate) => Balancer.IsFree(candidate.Standing.Condition, roster.Route!.LoadBalancing);

        roster.Refresh();
        var others = Willing.FindAll(candidate =>
            candidate != chosen && (chosen.IsSecondBest || !candidate.IsSecondBest)
        );
        others.ForEach(candidate => candidate.Watch.Poll(IsFree(candidate) ? JustNow : Second));
        return others.Exists(candidate => IsFree(candidate) && candidate.Watch.IsNewerThan(JustNow));
    }

    /// <returns>Null while there is still hope: for a route, or for the return of a member that could print the job.</returns>
    private BackendExit? GiveUp()
    {
        var capable = roster.All.Where(candidate => candidate.Verdict.CanPrint).ToList();
        if (roster.Problem is not null || capable.Exists(candidate => candidate.Refusal is null))
        {
            return null;
        }

        if (capable.Count == 0)
        {
            status.Error(Matching.Refusal(roster.InTurn(null).Select(candidate => candidate.Verdict)));
            return BackendExit.Cancel;
        }

        var exit = capable.Exists(candidate => candidate.Refusal!.Exit == BackendExit.Hold)
            ? BackendExit.Hold
            : BackendExit.Cancel;
        if (
            capable.Select(candidate => candidate.Refusal!.Account).FirstOrDefault(problem => problem is not null) is
            { } account
        )
        {
            status.JobReason(account);
        }

        var reasons = string.Join(
            "; ",
            capable.Select(candidate => $"{candidate.Member.Name} {candidate.Refusal!.Reason}")
        );
        status.Error($"{(exit == BackendExit.Hold ? "The job is held" : "The job cannot be printed")}: {reasons}");
        return exit;
    }

    /// <returns>Null to go on looking.</returns>
    private async Task<Placement?> TryAsync(Candidate candidate, Courier courier, CancellationToken cancel)
    {
        var (name, probe) = (candidate.Member.Name, candidate.Watch.Latest);
        status.SetConnecting(false);
        if (probe.Standing.Status is { } printer)
        {
            status.Report(printer);
        }

        if (probe.TlsFailure is { } tlsFailure)
        {
            notice.WarnOnce(
                $"Sending the job to {name} without encryption, as AllowPlainIPPFallback permits, because TLS does not work ({tlsFailure})"
            );
        }

        switch (await courier.TryAsync(candidate, roster.Ticket!, () => AnotherIsReady(candidate), cancel))
        {
            case Attempt.Accepted accepted:
                Remember(candidate.Member);
                return new Placement.Delivered(candidate, accepted.JobId, probe.Standing.Status?.UpTime)
                {
                    Link = probe.Link,
                    End = accepted.Job is { } told ? JobEnd.Of(told, name) : null,
                };
            case Attempt.CancelledThere:
                status.Warning($"The job was cancelled at {name}");
                return new Placement.Ended(BackendExit.Cancel);
            case Attempt.PasswordWanted:
                return Authenticate(candidate);
            case Attempt.Busy:
                candidate.RecordBusy();
                break;
            case Attempt.Failed failure:
                notice.WarnOnce(
                    failure.Exposure == Exposure.None
                        ? $"{name} {failure.Reason}"
                        : $"{name} {failure.Reason}; it will be sent again"
                );
                candidate.RecordFailure(failure, wasIdle: probe.Standing.Condition == Condition.Idle);
                break;
            case Attempt.FormatRefused refusal:
                status.Warning($"{name} {refusal.Reason}; trying another format");
                break;
            case Attempt.AttributesRefused refusal:
                status.Warning(
                    $"{name} {refusal.Reason}; unless another printer takes the job, it is sent without {string.Join(", ", refusal.Names)}"
                );
                break;
            case Attempt.Refused refusal:
                status.Warning($"{name} {refusal.Reason}");
                candidate.Refusal = refusal;
                break;
            case Attempt.Adapted when candidate.Ipp.NeedsTls:
                candidate.Watch.InsistOnTls();
                break;
        }

        return null;
    }

    private Placement.Ended? Authenticate(Candidate candidate)
    {
        var member = candidate.Member;
        memory.RecordChallenge(job.JobId, member.Id);
        if (password is { Recipient: null })
        {
            // It came with the job, so it is meant for whichever member asks first.
            password.Recipient = member.Id;
            candidate.Watch.Forget(keepLink: true);
            return null;
        }

        status.RequirePassword(true);
        status.Error(
            password?.Recipient == member.Id
                ? $"{member.Name} did not accept the user name and password"
                : $"{member.Name} needs a user name and password"
        );
        return new Placement.Ended(BackendExit.HoldForAuthentication);
    }

    private void Remember(Member member)
    {
        if (roster.Route?.IsCluster == true)
        {
            memory.RecordDelivery(job.JobId, member.Id);
        }
        else if (password?.Recipient is null && memory.HasAsked(member.Id))
        {
            // It no longer asks, so print dialogs need not either.
            status.RequirePassword(false);
            memory.ForgetChallenges();
        }
    }
}
