<ParameterList name="Stratimikos">
  <Parameter name="Linear Solver Type" type="string" value="Belos"/>
  <Parameter name="Preconditioner Type" type="string" value="Teko"/>
  <ParameterList name="Preconditioner Types">
    <ParameterList name="Teko">
      <Parameter name="Inverse Type" type="string" value="Mine"/>
      <ParameterList name="Inverse Factory Library">
        <ParameterList name="Mine">
          <Parameter name="Type" type="string" value="Sweep"/>
          <Parameter name="Sweeps" type="int" value="2"/>
        </ParameterList>
      </ParameterList>
    </ParameterList>
  </ParameterList>
</ParameterList>
