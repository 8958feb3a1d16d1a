// The build has warned of the mistakes in templates, so a bundle does not carry those rules.

const nothing = (): never[] => [];

export {
  nothing as blankTurn,
  nothing as callOf,
  nothing as conflictMarkers,
  nothing as emptyTurn,
  nothing as foreignName,
  nothing as foreignPlaceholder,
  nothing as foreignRoles,
  nothing as javascriptCall,
  nothing as nearVariable,
  nothing as otherEnvironment,
  nothing as unfilledPlaceholder,
  nothing as unrenderedTag,
};
